import type { View } from '../view/view.js';

export const json = ({ profile }: View): string => `${JSON.stringify(profile)}\n`;
