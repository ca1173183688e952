fn main() -> std::process::ExitCode {
    fmcrg::main()
}
