package dev.tailcut.release;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Adds to a directory of cases the files that a jar writes, and the facts that it shows. {@code .ci/record-release}
 * runs it, with the jar, that directory and a scratch directory.
 */
public final class Recorder {
    /** The header and 150 pairs: enough to fit and to replay, in about 12 KiB. */
    private static final int TRACE_LINES = 301;

    private Recorder() {}

    public static void main(String[] args) throws Exception {
        var release = new Release(Path.of(args[1]));
        Path scratch = Path.of(args[2]);
        try (var jar = new Jar(Path.of(args[0]))) {
            storeFiles(jar, release, Files.createTempDirectory(scratch, "store"));
            Facts facts = release.observe(jar, Files.createTempDirectory(scratch, "observe"));
            requireWhole(facts, release.cases());
            facts.write(release.factsFile());
        }
    }

    private static void storeFiles(Jar jar, Release release, Path scratch) throws Exception {
        release.copyTo(scratch);
        ServerProbe.observe(jar, scratch, release.cases());
        List<String> trace = Files.readAllLines(scratch.resolve(ServerProbe.TRACE));
        Files.write(
                release.directory().resolve("trace.csv"),
                trace.stream().limit(TRACE_LINES).toList());
        for (String command : release.cases().store()) {
            Jar.Result result = jar.run(release.directory(), command);
            require(result.exit() == 0, command + " failed: " + result.err());
        }
    }

    /** A case that went wrong would otherwise be recorded as the release's promise. */
    private static void requireWhole(Facts facts, Cases cases) {
        for (Cases.Runs runs : cases.runs()) {
            for (String command : runs.commands()) {
                require(
                        facts.words(CommandProbe.exitOf(command)).contains(String.valueOf(runs.exit())),
                        command + " did not exit with " + runs.exit());
            }
        }
        List<String> unseen = Facts.parse(cases.serving().until()).lostIn(facts);
        require(unseen.isEmpty(), "serve never showed all that it should: " + unseen);
    }

    private static void require(boolean condition, String problem) {
        if (!condition) {
            throw new IllegalStateException(problem);
        }
    }
}
