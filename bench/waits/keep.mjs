/** Each program marks the lines that could be fixed. The benchmark removes one by naming it. */
export const keeps = (name) => process.env.REMOVE !== name;
