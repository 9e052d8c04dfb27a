# Completion for valid3d. Commands, options and their choices come from its help, so they are never out of date.
# shellcheck shell=bash

_valid3d() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
    if [ "$COMP_CWORD" -eq 1 ]; then
        words=$("$1" --help | sed -n 's/^  valid3d \([-a-z]\+\).*/\1/p')
    elif [ "${COMP_WORDS[1]}" = explain ]; then
        words=$("$1" explain | cut -d ' ' -f 1)
    elif [[ $current == -* ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help | sed -n 's/^ *\(-., \)\?\(--[-a-z0-9]\+\).*/\2/p')
    elif [[ $previous == -* ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help | grep -A 1 -E -e "^ *(-., )?${previous}[ ,]" | sed -n '2s/^ \{20,\}//p' | tr -d ,)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _valid3d valid3d
