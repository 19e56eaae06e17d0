# Bash completion for wearplan. Verbs and options come from its help, and names from its daemon.
# shellcheck shell=bash

# Offers those lines of standard input that start with the word being typed. Names are users'
# text, so they never pass through `compgen -W`, which would run any command in them.
_wearplan_offer() {
    local typed=${1//\\/} line quoted
    typed=${typed#[\"\']}
    while IFS= read -r line; do
        [[ $line == "$typed"* ]] || continue
        printf -v quoted %q "$line"
        [[ $1 == [\"\']* && $line != *[\"\'\$\`\\!]* ]] && quoted=$line
        COMPREPLY+=("$quoted")
    done
}

# The flags in a help text; with `valued`, only those that take a value.
_wearplan_flags() {
    local value=''
    [[ $1 == valued ]] && value=' [^ ]'
    sed -nE "s/^  (-., |    )(--[a-z-]+)$value.*/\\2/p"
}

# Prints MACHINE/PART for each part. Arguments: the command, with its --config.
_wearplan_parts() {
    timeout 2 "$@" parts --json 2>/dev/null |
        sed -nE 's/^    "(machine|part)": "(.*)",?$/\2/p' | sed -E 's/\\(.)/\1/g' | paste -d/ - -
}

# Prints the choices for an operand. Arguments: the verb, the operand's number, the command.
_wearplan_operands() {
    local place=$1:$2
    shift 2
    case $place in
    explain:0 | record:0 | pin:0 | unpin:0) _wearplan_parts "$@" ;;
    schedule:0 | parts:0) _wearplan_parts "$@" | cut -d/ -f1 | uniq ;;
    record:1) printf '%s\n' renewed repaired failed ;;
    export:0) printf '%s\n' readings events lives inspections rollups ;;
    import:0) printf '%s\n' readings events ;;
    import:1 | backup:0 | init:0) return 1 ;;
    esac
}

_wearplan() {
    local word=${COMP_WORDS[COMP_CWORD]} call=("${COMP_WORDS[0]/#\~/$HOME}")
    local verb='' operands=0 flag='' valued=--config each choices
    COMPREPLY=()
    for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $each == = ]]; then
            continue
        elif [[ $flag ]]; then
            each=${each//[\\\"\']/}
            [[ $flag == --config ]] && call+=(--config "${each/#\~/$HOME}")
            flag=''
        elif [[ $each == -* ]]; then
            [[ $each == -c ]] && each=--config
            grep -qxFe "$each" <<<"$valued" && flag=$each
        elif [[ $verb ]]; then
            operands=$((operands + 1))
        else
            verb=$each
            valued=$("${call[0]}" "$verb" --help 2>/dev/null | _wearplan_flags valued)
        fi
    done
    [[ $word == = ]] && word=''

    if [[ $flag == --machine ]]; then
        choices=$(_wearplan_operands parts 0 "${call[@]}")
    elif [[ $flag == --condition ]]; then
        choices=$'good\nworn'
    elif [[ $flag ]]; then
        compopt -o default 2>/dev/null
    elif [[ $word == -* ]]; then
        choices=$("${call[0]}" ${verb:+"$verb"} --help 2>/dev/null | _wearplan_flags all)
    elif [[ ! $verb ]]; then
        choices=$("${call[0]}" --help 2>/dev/null | sed -nE 's/^  ([a-z]+) .*/\1/p')
    elif ! choices=$(_wearplan_operands "$verb" "$operands" "${call[@]}"); then
        compopt -o default 2>/dev/null
    fi
    [[ $choices ]] && _wearplan_offer "$word" <<<"$choices"
    return 0
}

complete -F _wearplan wearplan
