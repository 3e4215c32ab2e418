//! The versions of Ethereum's rules that differ in what the EVM does.

use std::fmt;
use std::str::FromStr;

use ct_source::text::joined;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fork {
    Frontier,
    Homestead,
    Tangerine,
    SpuriousDragon,
    Byzantium,
    /// Constantinople, as it went live.
    Petersburg,
    Istanbul,
    Berlin,
    London,
    Paris,
    Shanghai,
    Cancun,
    Prague,
    #[default]
    Osaka,
}

impl Fork {
    /// Oldest first, each with its name.
    pub const ALL: [(Self, &'static str); 14] = [
        (Self::Frontier, "frontier"),
        (Self::Homestead, "homestead"),
        (Self::Tangerine, "tangerine"),
        (Self::SpuriousDragon, "spurious-dragon"),
        (Self::Byzantium, "byzantium"),
        (Self::Petersburg, "petersburg"),
        (Self::Istanbul, "istanbul"),
        (Self::Berlin, "berlin"),
        (Self::London, "london"),
        (Self::Paris, "paris"),
        (Self::Shanghai, "shanghai"),
        (Self::Cancun, "cancun"),
        (Self::Prague, "prague"),
        (Self::Osaka, "osaka"),
    ];

    const OTHER_NAMES: [(Self, &'static str); 4] = [
        (Self::Tangerine, "tangerinewhistle"),
        (Self::SpuriousDragon, "spuriousdragon"),
        (Self::Petersburg, "constantinople"),
        (Self::Paris, "merge"),
    ];
}

impl fmt::Display for Fork {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::ALL[*self as usize].1)
    }
}

impl FromStr for Fork {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL
            .iter()
            .chain(&Self::OTHER_NAMES)
            .find(|(_, name)| name.eq_ignore_ascii_case(text));
        found
            .map(|&(fork, _)| fork)
            .ok_or_else(|| format!("the forks are {}", joined(Self::ALL.map(|(_, name)| name))))
    }
}
