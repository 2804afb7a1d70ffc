/** Okabe and Ito's colours, which colour-blind readers can tell apart, without the yellow that is lost on white. */
export const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
export const NEUTRAL = '#9aa0a6';
export const [RED, BLUE] = ['#d7191c', '#2c7bb6'];
/** For text, and for text that matters less. */
export const [INK, MUTED] = ['#202124', '#5f6368'];
