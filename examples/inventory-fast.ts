// Builds an inventory of hosts and keeps a list of the virtual machines among them.
// Unlike inventory-slow.ts, it adds to both lists in place.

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
    hosts.push(host);
    if (host.type === 'vm') vms.push(host);
  }
  return `${hosts.length} hosts, ${vms.length} virtual`;
}

console.log(build(Number(process.argv[2] ?? 12_000)));
