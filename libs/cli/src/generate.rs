//! `--generate`: a tool's man page and shell completions, made from its options.

use std::io;

use clap::{Arg, ArgMatches, Command, ValueEnum, value_parser};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::status::{REFUSED, RUN_TIME_ERROR, USAGE};

const OPTION: &str = "generate";
const TOOLS: [&str; 6] = ["ctc", "ctas", "ctdis", "ctobjdump", "ctvm", "ctls"];

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
}

pub(crate) fn option() -> Arg {
    (Arg::new(OPTION).long(OPTION).value_name("KIND").value_parser(value_parser!(Generated)))
        .help("Print the man page, or the completions for a shell")
        .help_heading(None)
        .exclusive(true)
}

pub(crate) fn asked(matches: &ArgMatches) -> Option<Generated> {
    matches.get_one(OPTION).copied()
}

impl Generated {
    pub fn text(self, mut command: Command) -> String {
        let (name, mut bytes) = (command.get_name().to_string(), Vec::new());
        let mut complete = |shell| clap_complete::generate(shell, &mut command, &name, &mut bytes);
        match self {
            Self::Man => man_page(command, &mut bytes).expect("memory takes every write"),
            Self::Bash => complete(Shell::Bash),
            Self::Zsh => complete(Shell::Zsh),
            Self::Fish => complete(Shell::Fish),
        }
        // Not every troff reads UTF-8.
        String::from_utf8_lossy(&bytes).replace('…', "...")
    }
}

/// The generator's own page would run the examples together, and list options without their values.
fn man_page(command: Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (name, version) = (command.get_name(), command.get_version().unwrap_or_default());
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut rest = Roff::new();
    rest.control("SH", ["EXAMPLES"]).control("nf", []);
    for line in examples.lines().skip(1) {
        rest.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
    }
    rest.control("fi", []).control("SH", ["EXIT STATUS"]);
    let statuses = [
        (0, "Success"),
        (REFUSED, "The input is refused, or the output cannot be written"),
        (USAGE, "The command line is wrong"),
        (RUN_TIME_ERROR, "The program that ctvm runs has failed"),
    ];
    for (status, meaning) in statuses {
        rest.control("TP", []).text([roman(status.to_string())]).text([roman(meaning)]);
    }
    let others = TOOLS.iter().filter(|&&tool| tool != name).map(|tool| format!("{tool}(1)"));
    rest.control("SH", ["SEE ALSO"]).text([roman(Vec::from_iter(others).join(", "))]);
    rest.control("PP", []).text([roman("The manual is installed in share/doc/ct.")]);

    let man = Man::new(command.clone()).title(name.to_uppercase()).date("\"\"");
    let man = man.source(format!("ct {version}"));
    man.render_title(page)?;
    man.render_name_section(page)?;
    let usage = command.clone().render_usage().to_string();
    let synopsis = roman(usage.trim_start_matches("Usage: "));
    Roff::new().control("SH", ["SYNOPSIS"]).text([synopsis]).to_writer(page)?;
    man.render_options_section(page)?;
    rest.to_writer(page)
}
