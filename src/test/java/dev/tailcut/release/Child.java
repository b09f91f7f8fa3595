package dev.tailcut.release;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** A running command, whose output goes to files in its directory. */
final class Child implements AutoCloseable {
    /** Far more than anything takes on a busy machine. Only a failure waits this long. */
    static final Duration DEADLINE = Duration.ofMinutes(2);

    private static final long POLL_MILLIS = 20;

    private final Process process;
    private final Path out;
    private final Path err;

    Child(ProcessBuilder builder) throws IOException {
        out = Files.createTempFile(builder.directory().toPath(), "out", ".txt");
        err = Files.createTempFile(builder.directory().toPath(), "err", ".txt");
        process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    }

    String out() throws IOException {
        return Files.readString(out);
    }

    /** Waits until the output or the log has a match, and returns its first group. */
    String await(String regex) throws IOException, InterruptedException {
        Instant deadline = Instant.now().plus(DEADLINE);
        while (true) {
            boolean mayStillWrite = process.isAlive() && Instant.now().isBefore(deadline);
            String text = out() + Files.readString(err);
            var match = Pattern.compile(regex).matcher(text);
            if (match.find()) {
                return match.group(1);
            }
            if (!mayStillWrite) {
                throw new IOException("expected " + regex + " in: " + text);
            }
            Thread.sleep(POLL_MILLIS);
        }
    }

    /** Waits for the exit code. */
    String exit() throws InterruptedException {
        return process.waitFor(DEADLINE.toSeconds(), TimeUnit.SECONDS) ? String.valueOf(process.exitValue()) : "none";
    }

    /** Sends SIGTERM, and waits for the exit code. */
    String terminate() throws InterruptedException {
        process.destroy();
        return exit();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
