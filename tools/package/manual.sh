#!/usr/bin/env bash
# Writes a compressed manual page: what can be had from SOURCE, then the text of man/PAGE.
# Usage: manual.sh PAGE VERSION SOURCE OUT   (SOURCE is a program, or for section 5 an example)
set -euo pipefail
page=$1 version=$2 source=$3 out=$4
name=${page%.*} section=${page##*.}

escape() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/`/\\(ga/g' -e 's/^\./\\\&./'
}

# Turns the help on standard input into roff. With "verb", it leaves out the options of all verbs.
convert() {
    escape | SHARED=${shared:-} awk -v kind="$1" '
        function heading(title) { if (kind != "verb") print ".SH " title }
        NR == 1 { sub(/^Usage: /, ""); print (kind == "verb" ? ".SS " : ".SH SYNOPSIS\n") $0
                  heading("DESCRIPTION"); next }
        NR == 3 { print $0 (/[.?]$/ ? "" : "."); next }
        /^Verbs:$/ { part = "skipped"; next }
        /^Options:$/ { part = "options"; heading("OPTIONS"); next }
        /^$/ { if (part == "options") part = "skipped"; if (NR > 3 && !part) print ".PP"; next }
        part == "skipped" { next }
        part == "options" && kind == "verb" && index(ENVIRON["SHARED"], $0) && /\\-\\-/ { next }
        part == "options" && match($0, /^ +(\\-., )?\\-\\-[^ ]+( [^ ]+)?/) {
            flag = substr($0, 1, RLENGTH); $0 = substr($0, RLENGTH + 1); sub(/^ +/, "", flag)
            print ".TP\n\\fB" flag "\\fR" }
        part == "options" { sub(/^ +/, ""); if ($0 != "") print; next }
        /^ / { print ".nf\n" $0 "\n.fi"; next }
        { print }'
}

program_page() {
    local help verbs
    help=$("$source" --help)
    printf '.SH NAME\n%s \\- %s\n' "$name" "$(sed -n '3{s/\.$//;s/^./\l&/;p}' <<<"$help" | escape)"
    convert program <<<"$help"
    shared=$(sed -n '/^Options:$/,$p' <<<"$help" | escape)
    verbs=$(sed -n '/^Verbs:$/,/^$/s/^  \([a-z]*\).*/\1/p' <<<"$help")
    if [[ $verbs ]]; then echo ".SH VERBS"; fi
    for verb in $verbs; do
        "$source" "$verb" --help | convert verb
    done
}

{
    printf '.TH %s %s "" "wearplan %s"\n.nh\n.ad l\n' "${name^^}" "$section" "$version"
    if [[ $section != 5 ]]; then program_page; fi
    cat "$(dirname "$0")/man/$page"
    if [[ $section == 5 ]]; then printf '.SH EXAMPLE\n.nf\n%s\n.fi\n' "$(escape <"$source")"; fi
} | gzip -9n >"$out.new"
mv "$out.new" "$out"
