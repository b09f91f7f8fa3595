package dev.tailcut.release;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;

/** A directory with a release's cases, the files that they use, and the facts that its own jar showed. */
record Release(Path directory) {
    static final Path ALL = Path.of("src/test/releases");
    /** The cases and files from which the next release will be recorded. It has no facts. */
    static final Release NEXT = new Release(ALL.resolve("next"));

    Path factsFile() {
        return directory.resolve("facts.txt");
    }

    Cases cases() throws IOException {
        return Cases.in(directory);
    }

    /** Runs every probe, on a copy of the files in an empty directory. */
    Facts observe(Jar jar, Path scratch) throws IOException, InterruptedException, ExecutionException {
        Cases cases = cases();
        copyTo(scratch);
        // The servers spend much of their time waiting, so the other probes run meanwhile.
        var serving = new FutureTask<>(() -> ServerProbe.observe(jar, scratch, cases));
        new Thread(serving, "server-probe").start();
        var facts = new Facts();
        try {
            facts.addAll(SyntaxProbe.observe(jar, scratch, cases));
            facts.addAll(CommandProbe.observe(jar, scratch, cases));
        } finally {
            facts.addAll(serving.get());
        }
        return facts;
    }

    void copyTo(Path target) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Path copy = target.resolve(directory.relativize(file));
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
            }
        }
    }

    @Override
    public String toString() {
        return directory.getFileName().toString();
    }
}
