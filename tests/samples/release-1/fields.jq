# From a list of records: "kind.field" -> its JSON types other than null, for members of members too.
def members: to_entries[] | ., (.key as $outer | .value | objects
    | select($outer | IN("latency", "fairness", "bounds", "counterexample", "witness", "topology", "experiment"))
    | to_entries[] | .key = "\($outer).\(.key)");
[.[] | .kind as $kind | members | {key: "\($kind).\(.key)", type: (.value | type)}]
| group_by(.key) | map({key: .[0].key, value: (map(.type) | unique - ["null"])}) | from_entries
