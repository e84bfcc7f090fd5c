//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;
use strait::internal::Drawing;

#[derive(Debug, Parser)]
#[command(
    version,
    about = "Runs programs written as equations: forwards by rewriting, backwards by narrowing",
    after_help = "FILE is a source (.eq, .pl, .rec, .ari, .trs, .smt2), a bytecode file, or - for standard input.\n\n\
        Exit status: 0 done; 1 no solution, or a test failed; 2 bad input; 3 stopped by a limit; 130 interrupted."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print the normal form of each term
    #[command(after_help = "Example:\n  strait eval lists.eq 'app([1], [2])'")]
    Eval {
        file: PathBuf,
        #[arg(required = true, value_name = "TERM", value_parser = query)]
        terms: Vec<String>,
    },
    /// Print a goal's answers as they are found, then how the search ended
    #[command(after_help = "Example:\n  strait solve lists.eq 'app(X, Y) = [1, 2]'")]
    Solve {
        file: PathBuf,
        #[arg(value_parser = query)]
        goal: String,
    },
    /// Search the states that `~>` rules lead to, nearest first, each once
    #[command(
        after_help = "Example:\n  strait search jugs.eq 'jugs(0, 0) ->* jugs(A, B), B = 4' --path"
    )]
    Search {
        file: PathBuf,
        #[command(flatten)]
        searching: Searching,
    },
    /// Run the file's own queries
    #[command(after_help = "Example:\n  strait run sort.rec")]
    Run { file: PathBuf },
    /// Write a self-contained bytecode file
    #[command(after_help = "Example:\n  strait compile lists.eq -o lists.eqb")]
    Compile {
        file: PathBuf,
        /// The file to write [default: FILE with the extension .eqb]
        #[arg(short, long, value_name = "OUT.eqb")]
        output: Option<PathBuf>,
    },
    /// List the bytecode under the rules that it came from, after the program of `--strategy`
    #[command(
        after_help = "Examples:\n  strait disasm lists.eq\n  strait disasm lists.eq --strategy basic"
    )]
    Disasm { file: PathBuf },
    /// Count instructions by opcode, function and rule
    #[command(
        after_help = "Examples:\n  strait profile lists.eq 'rev([1, 2, 3])'\n  strait profile lists.eq '?- rev(X) = [1, 2]'"
    )]
    Profile {
        file: PathBuf,
        /// A term to evaluate, or a goal: one that starts with `?-` or is an equation with a
        /// variable [default: the file's own queries]
        #[arg(value_parser = query)]
        query: Option<String>,
    },
    /// Run every strategy on one goal: answers, ending, steps and instructions
    #[command(after_help = "Example:\n  strait compare lists.eq 'rev(X) = [1]'\n\n\
        Each strategy gets --max-steps [default: 10000] and a share of --timeout [default: 2 s each].")]
    Compare {
        file: PathBuf,
        #[arg(value_parser = query)]
        goal: String,
    },
    /// Print the program extended by superposition
    #[command(after_help = "Example:\n  strait complete group.eq --precedence 'inv > mul > e'")]
    Complete {
        file: PathBuf,
        /// The ordering that orients new rules [default: lpo, unless kbo suits more written rules]
        #[arg(long, value_enum)]
        order: Option<Order>,
        /// Symbols from the highest down, as in 'f > g > h'; the rest is inferred
        #[arg(long, value_name = "SYMBOLS")]
        precedence: Option<String>,
    },
    /// Decide whether a goal can never hold under plain rewriting: YES, NO or MAYBE
    #[command(
        after_help = "Examples:\n  strait infeasible problem.ari --timeout 5\n  strait infeasible rules.eq 'X ->* a, X ->* b'"
    )]
    Infeasible {
        file: PathBuf,
        /// [default: the file's own]
        #[arg(value_parser = query)]
        goal: Option<String>,
    },
    /// Print the program in another language
    #[command(after_help = "Example:\n  strait export lists.eq --to prolog > lists.pl")]
    Export {
        file: PathBuf,
        /// The language
        #[arg(long, value_enum)]
        to: Target,
        /// For Prolog: the equations with an interpreter, not the flattened clauses
        #[arg(long)]
        interpreted: bool,
    },
    /// Report errors, probable slips, loops and rules that disagree, without running
    #[command(after_help = "Example:\n  strait check lists.eq")]
    Check { file: PathBuf },
    /// Explain why the calls in a term's normal form are stuck
    #[command(after_help = "Example:\n  strait why lists.eq 'app(nil, [1])'")]
    Why {
        file: PathBuf,
        #[arg(value_parser = query)]
        term: String,
    },
    /// Run the expectations in programs' comments, and seek counterexamples to their properties
    #[command(after_help = "Example:\n  strait test lists.eq\n\nwhere lists.eq holds:\n  \
        %> eval \"app([1], [2])\"\n  %  [1, 2]\n  %> property \"app([], Xs) = Xs\"")]
    Test(Testing),
    /// Evaluate, solve and add rules interactively
    #[command(after_help = "Example:\n  strait repl lists.eq")]
    Repl { file: Option<PathBuf> },
    /// Print a shell's script for completing this command
    #[command(
        after_help = "Example:\n  strait completions bash > ~/.local/share/bash-completion/completions/strait"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  strait man | man -l -")]
    Man,
}

#[derive(Debug, Args)]
pub struct Searching {
    /// START ->* PATTERN, CONDITIONS
    #[arg(value_parser = query)]
    pub goal: String,
    /// Match only states that have no step
    #[arg(long = "final")]
    pub only_final: bool,
    /// Print a shortest path to each answer, with its rules
    #[arg(long)]
    pub path: bool,
}

#[derive(Debug, Args)]
pub struct Testing {
    /// Sources, or folders of .eq and .pl files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Compile each source first, and test its bytecode file
    #[arg(long, hide = true)]
    pub from_bytecode: bool,
    /// Give a search that need not end this many steps, in place of two seconds
    #[arg(long, hide = true)]
    pub sample_steps: Option<u64>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Print JSON Lines
    #[arg(long, global = true)]
    pub json: bool,
    /// Compute everything in full, but print no values or answers
    #[arg(long, global = true)]
    pub quiet: bool,
    /// Print very large terms whole on a terminal too
    #[arg(long, global = true)]
    pub full: bool,
    /// Count instructions and steps, on standard error or in the JSON status line
    #[arg(long, global = true)]
    pub stats: bool,
    /// Stop after N answers [default: 50 on a terminal, else no limit]
    #[arg(long, global = true, value_name = "N")]
    pub limit: Option<u64>,
    /// Stop after this many seconds
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop a query after N rewrites and narrowing steps
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop at this much memory, such as 64M or 2G [default: half of the machine's, at most 8 GB]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
    /// How to solve [default: auto]
    #[arg(long, global = true, value_enum)]
    pub strategy: Option<Strategy>,
    /// The order of the search
    #[arg(long, global = true, value_enum, default_value_t)]
    pub search: Search,
    /// Share each search of `solve` and `property` among N threads [default: 1]
    #[arg(long, global = true, value_name = "N", value_parser = parse_threads)]
    pub threads: Option<usize>,
    /// Solve only the Ith of N parts, whose answers together are the whole
    #[arg(long, global = true, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<(u32, u32)>,
    /// Drop a goal that is an instance of one above it: keeps solvability, may lose answers
    #[arg(long, global = true)]
    pub subsume: bool,
    /// Solve by plain rewriting, for rules that are not confluent or do not terminate
    #[arg(long, global = true)]
    pub no_simplify: bool,
    /// Show each step of a search on standard error
    #[arg(long, global = true)]
    pub trace: bool,
    /// Draw the top of the search tree, or the first states
    #[arg(long, global = true, value_name = "OUT.svg|OUT.dot", value_parser = parse_tree)]
    pub tree: Option<(PathBuf, Drawing)>,
    /// What runs the code
    #[arg(long, global = true, value_enum, default_value_t)]
    pub engine: Engine,
    /// The source's format [default: by its extension]
    #[arg(long, global = true, value_enum)]
    pub format: Option<Format>,
    /// Also look here for included and imported files
    #[arg(short = 'I', long = "include", global = true, value_name = "FOLDER")]
    pub include_paths: Vec<PathBuf>,
    /// Collect, and split work among threads, at every chance, to test that
    #[arg(long, global = true, hide = true)]
    pub stress: bool,
    /// The name of each option that was given, and one word that gives it again.
    #[arg(skip)]
    pub given: Vec<(String, OsString)>,
}

impl Options {
    pub fn given_except(&self, names: &[&str]) -> impl Iterator<Item = OsString> {
        self.given
            .iter()
            .filter(|(name, _)| !names.contains(&&**name))
            .map(|(_, word)| word.clone())
    }
}

/// Declares an option's values, each with the library's value that it stands for.
macro_rules! choices {
    ($name:ident => $target:ty { $($(#[$attribute:meta])* $variant:ident => $value:ident,)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
        pub enum $name { $($(#[$attribute])* $variant),* }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => Self::$value),* }
            }
        }
    };
}

choices!(Strategy => strait::Strategy {
    #[default] Auto => Auto,
    Innermost => Innermost,
    Narrowing => Narrowing,
    Basic => Basic,
    Normalizing => Normalizing,
    Decomposition => Decomposition,
    GoalDirected => GoalDirected,
    Superposition => Superposition,
});

choices!(Order => strait::tools::PathOrder {
    #[default] Lpo => Lpo,
    Kbo => Kbo,
});

choices!(Target => strait::tools::Target {
    #[default] Eq => Eq,
    Prolog => Prolog,
    Maude => Maude,
    Ari => Ari,
});

choices!(Search => strait::SearchOrder {
    #[default] Fair => Fair,
    Dfs => DepthFirst,
    Bfs => BreadthFirst,
    Smallest => Smallest,
});

choices!(Format => strait::Format {
    #[default] Eq => Eq,
    #[value(alias = "prolog")] Pl => Prolog,
    Rec => Rec,
    Ari => Ari,
    Trs => Trs,
    #[value(alias = "smt")] Smt2 => Smt,
});

choices!(Engine => strait::Tier {
    #[default] Auto => Auto,
    Bytecode => Bytecode,
    Native => Native,
});

/// A term or a goal, without the space that [`crate::invocation`] puts before a leading `-`.
pub fn query(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(text.strip_prefix(' ').filter(|rest| rest.starts_with('-')).unwrap_or(text).into())
}

fn parse_tree(text: &str) -> Result<(PathBuf, Drawing), String> {
    let path = PathBuf::from(text);
    match path
        .extension()
        .and_then(|extension| extension.to_ascii_lowercase().into_string().ok())
        .as_deref()
    {
        Some("svg") => Ok((path, Drawing::Svg)),
        Some("dot") => Ok((path, Drawing::Dot)),
        _ => Err("expected a file name that ends in .svg or .dot".into()),
    }
}

fn parse_threads(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| "expected a number of threads, at least 1".into())
}

fn parse_shard(text: &str) -> Result<(u32, u32), String> {
    let numbers = text.split_once('/').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    let shard = numbers.filter(|&(number, count)| (1..=count).contains(&number));
    shard.ok_or_else(|| "expected I/N with I from 1 to N, such as 1/4".into())
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 2 or 0.5".into())
}

fn parse_size(text: &str) -> Result<usize, String> {
    let upper = text.trim().to_ascii_uppercase();
    let digits = upper.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match &upper[digits.len()..] {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let number = digits.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    let bytes = number.zip(shift).map(|(number, shift)| (number * (1u64 << shift) as f64) as usize);
    bytes.ok_or_else(|| "expected a size, such as 64M or 2G".into())
}
