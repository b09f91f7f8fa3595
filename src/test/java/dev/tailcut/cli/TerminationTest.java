package dev.tailcut.cli;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.proxy.http.UnexpectedErrors;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each case ends a process, so it runs in one of its own. */
class TerminationTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({"hung-stop, 0", "thread, 3", "handler, 3"})
    void aStopThatHangsOrALackOfMemoryEndsTheProcess(String fault, int status) throws Exception {
        Path output = directory.resolve("output");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Faulty.class.getName(),
                        fault)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(60, SECONDS)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isEqualTo(status);
        } finally {
            process.destroyForcibly();
        }
    }

    static final class Faulty {
        private Faulty() {}

        public static void main(String[] args) throws InterruptedException {
            Termination.onOutOfMemory();
            Termination.onSignal(new CompletableFuture<>()::join, () -> Duration.ofMillis(100));
            switch (args[0]) {
                case "thread" -> throw new OutOfMemoryError();
                case "handler" -> UnexpectedErrors.report(new IllegalStateException(new OutOfMemoryError()));
                // An exit runs the same hook as SIGTERM does.
                default -> System.exit(143);
            }
            Termination.await();
        }
    }
}
