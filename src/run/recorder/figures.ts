// Copies a thread's figures out of its memory, as plain data. That memory is a copy, with every frame closed.

import type { Recording, SiteFigures, ThreadRecording } from '../../analysis/recording.js';
import { placeAt } from '../../analysis/units.js';
import { rounded } from '../../profile/statistics.js';
import type { SectionProfile } from '../../profile/types.js';
import {
  Bytes,
  Flag,
  Link,
  Section,
  State,
  Time,
  Wait,
  isStackUntouched,
  revived,
  type Memory,
} from '../runtime/layout.js';
import type { Unit } from '../runtime/messages.js';
import { readWaits, type Span, type Trip } from '../runtime/waits.js';

interface Unread {
  memory: Memory;
  hits: Float64Array;
  inPauses: Float64Array;
}

/** A thread's recording, whose largest parts are still in a copy of its memory. */
export type ThreadCopy = Omit<ThreadRecording, 'sites' | 'calls' | 'spans' | 'trips'> & { unread: Unread };
export type RecordingCopy = Omit<Recording, 'threads'> & { threads: (ThreadCopy | ThreadRecording)[] };

export function withFigures({ unread, ...rest }: ThreadCopy): ThreadRecording {
  const memory = revived(unread.memory);
  const { state, calls, spans, trips, waits } = memory;
  return {
    ...rest,
    // Reading the sites settles the waits that are under way, so the spans come after them.
    sites: readSites({ ...unread, memory }),
    calls: calls
      .rows(state[State.CallNodes] + 1)
      .slice(1)
      .map(([parent, site, selfMs]) => [parent, site, selfMs]),
    spans: spans.rows<Span>(state[State.Spans]),
    trips: trips
      .rows<Trip>(state[State.Trips])
      .map(([site, loop, seenMs]) => [site, loop, seenMs / waits.get(site, Wait.Seen)]),
  };
}

export function readOut(copy: RecordingCopy): Recording {
  return { ...copy, threads: copy.threads.map((each) => ('unread' in each ? withFigures(each) : each)) };
}

function readSites({ memory, hits, inPauses }: Unread): SiteFigures[] {
  const { times, bytes } = memory;
  const sites: SiteFigures[] = [];
  for (let site = 0; site < Math.max(1, hits.length); site++) {
    const least = times.get(site, Time.MinPlusOne) - 1;
    // Undefined figures are not saved.
    const figures = {
      hits: hits[site] || undefined,
      selfMs: times.get(site, Time.Self) || undefined,
      doubtMs: times.get(site, Time.Doubt) || undefined,
      framingMs: (site > 0 && times.get(site, Time.Framing)) || undefined,
      lineMs: times.get(site, Time.LineTotal) || undefined,
      functionMs: times.get(site, Time.FunctionTotal) || undefined,
      maxMs: times.get(site, Time.Max) || undefined,
      minMs: least >= 0 ? least : undefined,
      ranInPause: inPauses[site] > 0 || undefined,
      waits: readWaits(memory, site),
      allocatedBytes: bytes.get(site, Bytes.Earlier) + bytes.get(site, Bytes.Recent) || undefined,
      heldBytes: bytes.get(site, Bytes.Held) || undefined,
      heldAtTopBytes: bytes.get(site, Bytes.HeldAtTop) || undefined,
      heldBufferBytes: bytes.get(site, Bytes.HeldBuffers) || undefined,
    };
    if (Object.values(figures).some(Boolean)) sites.push({ site, ...figures });
  }
  return sites;
}

/** Undefined if a line has run since the last heartbeat. */
export function lingeringOf(memory: Memory, holders: string[]): ThreadRecording['lingering'] {
  const { state } = memory;
  const isQuiet = holders.length > 0 && state[State.QuietSince] >= 0 && isStackUntouched(memory);
  return isQuiet ? { idleMs: state[State.IdleMs] - state[State.QuietSince], holders } : undefined;
}

export function readSections({ sections }: Memory, names: Map<number, string>): SectionProfile[] {
  return [...names]
    .map(([row, name]) => ({
      name,
      count: sections.get(row, Section.Count),
      totalMs: rounded(sections.get(row, Section.Total)),
      minMs: rounded(sections.get(row, Section.Min)),
      maxMs: rounded(sections.get(row, Section.Max)),
    }))
    .filter(({ count }) => count > 0);
}

/** The line of the site with the most self time so far. It is cheap enough to ask while the script runs. */
export function hottestSoFar({ times, links, flags }: Memory, units: Unit[]): Recording['hottest'] {
  let hottest = 0;
  for (let site = 1; site < flags[Flag.NextSite]; site++) {
    if (links.get(site, Link.Whole) === site && times.get(site, Time.Self) > times.get(hottest, Time.Self)) {
      hottest = site;
    }
  }
  const place = placeAt(units, hottest);
  return place && { ...place, selfMs: times.get(hottest, Time.Self) };
}
