# Runs and times the steps of a Bash script that has `set -e`. A step is a command line. Once a step has failed,
# no further step starts. However the script ends, it prints a table of the steps that ran.

STEP_RECORDS=$(mktemp -d)
export STEP_RECORDS
touch "$STEP_RECORDS/table"
trap print_table EXIT

print_table() {
    printf '\n%7s  %-6s  %s\n' seconds result step
    cat "$STEP_RECORDS/table"
    printf '%7d  in all\n' "$SECONDS"
    rm -rf "$STEP_RECORDS"
}

# Runs one step, and shows its output as it comes.
alone() {
    local start=$SECONDS result=ok
    echo "==> $1"
    bash -o pipefail -c "$1" || result=FAILED
    echo "<== $result after $((SECONDS - start)) s: $1"
    printf '%7d  %-6s  %s\n' $((SECONDS - start)) $result "$1" >>"$STEP_RECORDS/table"
    [ $result = ok ]
}

# Runs the steps in their order, as many at a time as there are cores. Bash's own background jobs would ignore Ctrl-C.
side_by_side() (
    export -f alone buffered
    printf '%s\0' "$@" | xargs -0 -n 1 -P "$(nproc)" bash -c 'buffered "$1"' bash || exit 1
)

# Runs one step, and shows its output in one piece when it has ended.
buffered() {
    [ ! -e "$STEP_RECORDS/failed" ] || return 1
    local output=$STEP_RECORDS/output.$$ code=0
    alone "$1" >"$output" 2>&1 || { code=1 && touch "$STEP_RECORDS/failed"; }
    flock "$STEP_RECORDS/table" cat "$output"
    return $code
}
