import { profileChunks } from '../../profile/serialize.js';
import type { View } from '../view/view.js';

export function json({ profile }: View): string {
  return [...profileChunks(profile)].join('');
}
