// JSON that keeps NaN and the infinities, which results and options hold.

const NUMBER_KEY = '$number';

export function stringifyJson(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) =>
    typeof value === 'number' && !Number.isFinite(value) ? { [NUMBER_KEY]: String(value) } : value,
  );
}

export function parseJson<Data>(text: string): Data {
  return JSON.parse(text, (_, value: unknown) =>
    typeof value === 'object' && value !== null && NUMBER_KEY in value ? Number(value[NUMBER_KEY]) : value,
  ) as Data;
}
