export const STYLE = `
:root { --line: #dadce0; --muted: #5f6368; --accent: #0b5cad; color-scheme: light; scrollbar-gutter: stable }
* { box-sizing: border-box }
body { font: 15px/1.5 system-ui, sans-serif; color: #202124; background: white; max-width: 1120px; margin: 0 auto; padding: 0 16px 64px }
h1 { font-size: 1.7rem; margin: 1.4rem 0 0; overflow-wrap: anywhere }
h2 { font-size: 1.1rem; margin: 0 }
a { color: var(--accent) }
button, select, input { font: inherit; color: inherit }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
.note { color: var(--muted); font-size: 0.88rem; margin: 0.15rem 0 0.5rem; max-width: 110ch }
.bar { position: sticky; top: 0; z-index: 2; background: white; border-bottom: 1px solid var(--line); display: flex; flex-wrap: wrap; gap: 0.3rem 1rem; align-items: center; padding: 0.5rem 0 }
.bar select { flex: 1 1 14rem; min-width: 0; padding: 0.3rem }
.choices, .tools { display: flex; flex-wrap: wrap; gap: 0.25rem; align-items: center }
.choices button, .tools button, .tools input { background: white; border: 1px solid var(--line); border-radius: 4px; padding: 0.15rem 0.6rem; min-width: 2rem }
.tools { font-size: 0.85rem }
button { cursor: pointer }
button:disabled { color: #9aa0a6; cursor: default }
button[aria-pressed='true'] { background: var(--accent); border-color: var(--accent); color: white }
.panel { margin-top: 2rem }
.panel > header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0.3rem 1rem }
.figure svg { display: block; max-width: 100%; user-select: none; touch-action: pan-y }
.figure [role='button'], .figure.pointing { cursor: pointer }
.beside { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: 0 2.5rem }
.beside > * { min-width: 0 }
.counts { display: grid; grid-template-columns: repeat(auto-fit, minmax(130px, 1fr)); gap: 0.75rem; margin: 1.25rem 0 0 }
.counts div { border-left: 3px solid var(--accent); padding-left: 0.7rem }
.counts dd { font-size: 1.45rem; font-weight: 600; margin: 0 }
.counts dt { color: var(--muted); font-size: 0.88rem }
.warnings { background: #fef7e0; border-radius: 4px; padding: 0.6rem 1rem 0.6rem 2rem; margin: 0.4rem 0 0; max-height: 14rem; overflow: auto; overflow-wrap: anywhere }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 0.88rem; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { text-align: left; padding: 0.25rem 0.6rem; border-bottom: 1px solid #eceef0 }
th { border-bottom-color: #202124 }
th button { background: none; border: 0; padding: 0; font-weight: 600 }
th[aria-sort='ascending'] button::after { content: ' ↑' }
th[aria-sort='descending'] button::after { content: ' ↓' }
.pages { justify-content: flex-end; margin-top: 0.4rem; color: var(--muted) }
.green { background: #c8f0c8 } .yellow { background: #fff3a8 } .orange { background: #ffd199 } .red { background: #f8b4b4 }
.key span { padding: 0 0.4rem; margin-right: 0.3rem; border-radius: 3px; display: inline-block; color: #202124 }
.tip { position: fixed; z-index: 3; pointer-events: none; background: #202124; color: white; font-size: 0.82rem; padding: 0.3rem 0.55rem; border-radius: 4px; white-space: pre; max-width: 90vw; overflow: hidden }
.prose { max-width: 80ch }
[hidden] { display: none !important }
@media print { .bar, .tools { display: none } .panel { break-inside: avoid } }
`;
