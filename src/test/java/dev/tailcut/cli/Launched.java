package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** The packaged product, started through its launcher from another directory. */
final class Launched implements AutoCloseable {
    final Process process;
    private final Path out;
    private final Path err;

    Launched(Path directory, Object... args) throws IOException {
        this(List.of(), directory, args);
    }

    /** {@code wrapper} is a command that is given the launcher and its arguments to run, as {@code env} is. */
    Launched(List<String> wrapper, Path directory, Object... args) throws IOException {
        out = Files.createTempFile(directory, "out", ".txt");
        err = Files.createTempFile(directory, "err", ".txt");
        var command = new ArrayList<Object>(wrapper);
        command.add(Path.of("bin/tailcut").toAbsolutePath());
        command.addAll(List.of(args));
        process = new ProcessBuilder(command.stream().map(String::valueOf).toList())
                .directory(directory.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
    }

    String out() throws IOException {
        return Files.readString(out);
    }

    String err() throws IOException {
        return Files.readString(err);
    }

    /** Waits for the log to give the address that follows the words. */
    InetSocketAddress addressAfter(String words) throws IOException {
        var pattern = Pattern.compile(words + " 127.0.0.1:(\\d+),");
        await().atMost(Duration.ofSeconds(120))
                .until(() -> pattern.matcher(err()).find() || !process.isAlive());
        var found = pattern.matcher(err());
        assertThat(found.find()).as(err()).isTrue();
        return new InetSocketAddress("127.0.0.1", Integer.parseInt(found.group(1)));
    }

    int exit() throws InterruptedException {
        assertThat(process.waitFor(120, TimeUnit.SECONDS)).isTrue();
        return process.exitValue();
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }
}
