export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Plot's options for an axis whose label stands at its middle, without an arrow. */
export const CENTRED = { labelAnchor: 'center', labelArrow: false } as const;
