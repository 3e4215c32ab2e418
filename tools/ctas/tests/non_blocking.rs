//! The input and output that all tools share wait on a non-blocking pipe.

use std::io::{self, Read, Write};
use std::process::Command;
use std::thread;
use std::time::Duration;

use rustix::io::ioctl_fionbio;

#[test]
fn all_input_is_read_and_all_output_delivered() {
    const INSTRUCTIONS: usize = 40_000;
    for place in ["-", "/dev/stderr"] {
        let (input, mut feeder) = io::pipe().unwrap();
        let (mut reader, output) = io::pipe().unwrap();
        ioctl_fionbio(&input, true).unwrap();
        ioctl_fionbio(&output, true).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ctas"));
        command.args(["--hex", "-o", place]);
        command.stdin(input).stdout(output.try_clone().unwrap()).stderr(output);
        let mut child = command.spawn().unwrap();
        drop(command);

        // The pauses let the tool find its input empty, and then its output full.
        thread::sleep(Duration::from_millis(100));
        feeder.write_all("JUMPDEST\n".repeat(INSTRUCTIONS).as_bytes()).unwrap();
        drop(feeder);
        thread::sleep(Duration::from_millis(300));
        let mut written = String::new();
        reader.read_to_string(&mut written).unwrap();
        assert!(written.contains(&"5b".repeat(INSTRUCTIONS)));
        assert!(child.wait().unwrap().success());
    }
}
