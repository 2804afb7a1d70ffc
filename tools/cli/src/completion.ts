// Completion scripts. Each holds every word itself, so that no key press waits for Node to start.
import type { CommandOutline } from './outline';

/** A group's own commands must be tried before it, and the program last. */
const deepestFirst = (commands: CommandOutline[]): CommandOutline[] =>
  commands.toSorted((a, b) => b.name.length - a.name.length);

function bashCase({ name, words, flags }: CommandOutline): string {
  const chosen = flags
    .filter(({ choices }) => choices.length)
    .map(({ spellings, choices }) => `${spellings.join('|')}) words='${choices.join(' ')}' ;;`);
  const valued = flags.filter(({ takesValue }) => takesValue).flatMap(({ spellings }) => spellings);
  return `    '${name && `${name} `}'*)
      flags='${[...flags.map(({ spellings }) => spellings[0]), '--help'].join(' ')}'
      case $previous in ${chosen.join(' ')} ${['--', ...valued].join('|')}) ;; *) words='${words.join(' ')}' ;; esac ;;`;
}

function bash(commands: CommandOutline[]): string {
  return `_locusmesh() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} flags='' words='' typed='' i
  for ((i = 1; i < COMP_CWORD; i++)); do typed+="\${COMP_WORDS[i]} "; done
  case $typed in
${deepestFirst(commands).map(bashCase).join('\n')}
  esac
  [[ $current == -* ]] && words=$flags
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _locusmesh locusmesh`;
}

function fishLines({ name, words, flags }: CommandOutline): string[] {
  const start = `complete -c locusmesh -n '__locusmesh_at ${name}'`;
  const flagLines = flags.map(({ spellings, takesValue, choices }) => {
    const value = choices.length ? ` -x -a '${choices.join(' ')}'` : takesValue ? ' -r' : '';
    return `${start} -l ${spellings[0].slice(2)}${value}`;
  });
  return words.length ? [`${start} -f -a '${words.join(' ')}'`, ...flagLines] : flagLines;
}

function fish(commands: CommandOutline[]): string {
  return `function __locusmesh_at
  set -l typed (string join ' ' -- (commandline -opc)[2..] '')
  for name in ${deepestFirst(commands)
    .flatMap(({ name }) => (name ? `'${name}'` : []))
    .join(' ')}
    if string match -q -- "$name *" "$typed"
      test "$name" = "$argv"
      return
    end
  end
  test -z "$argv"
end
${commands.flatMap(fishLines).join('\n')}`;
}

export const completionScripts = {
  bash,
  zsh: (commands: CommandOutline[]): string =>
    `autoload -Uz compinit bashcompinit\n(( $+functions[compdef] )) || compinit\nbashcompinit\n${bash(commands)}`,
  fish,
};
