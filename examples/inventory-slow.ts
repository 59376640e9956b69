// Builds an inventory of hosts and keeps a list of the virtual machines among them.
// inventory-fast.ts does the same job without the two mistakes.

interface Host {
  name: string;
  type: 'vm' | 'metal';
}

function makeHost(i: number): Host {
  return { name: `host-${i}`, type: i % 3 === 0 ? 'metal' : 'vm' };
}

function build(n: number): string {
  let hosts: Host[] = [];
  let vms: Host[] = [];
  for (let i = 0; i < n; i++) {
    const host = makeHost(i);
    hosts = [...hosts, host];
    vms = hosts.filter((h) => h.type === 'vm');
  }
  return `${hosts.length} hosts, ${vms.length} virtual`;
}

console.log(build(Number(process.argv[2] ?? 12_000)));
