//! The parts of Prolog that are missing, by the names of their predicates.

const FEATURES: &[(&str, &str)] = &[
    (
        "input and files",
        "read read_term get_char get_code get_byte peek_char peek_code get get0 put_byte open close \
         see seen tell told current_input set_input set_output set_stream read_line_to_string \
         read_line_to_codes at_end_of_stream exists_file shell",
    ),
    ("loading code while it runs", "consult ensure_loaded use_module load_files expand_term"),
    ("floats", "get_time random random_float"),
    ("random numbers", "random_between random_member random_permutation"),
    ("a type of strings", "string string_code split_string text_concat"),
    ("destructive assignment", "setarg nb_setarg b_setval b_getval"),
    ("references to clauses", "recorda recordz recorded erase instance"),
    ("cleanup handlers", "setup_call_cleanup call_cleanup"),
    ("coroutines", "freeze frozen when dif put_attr get_attr del_attr"),
    (
        "constraints on integers, which `.eq` programs have",
        "#= #\\= #< #> #=< #>= in ins label labeling all_different all_distinct",
    ),
    ("listings and reflection", "listing portray_clause predicate_property set_prolog_flag"),
];

/// Why a predicate of this name cannot be called, if it belongs to a feature that is missing.
pub fn missing_feature(name: &str) -> Option<String> {
    let has = |names: &str| names.split_whitespace().any(|known| known == name);
    let (feature, _) = FEATURES.iter().find(|(_, names)| has(names))?;
    Some(format!("Strait's Prolog does without {feature}"))
}
