package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.safety.Finding;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever tailcut can report has a row that says what to do. */
class ManualTest {
    @ParameterizedTest
    @ValueSource(classes = {Hold.Kind.class, NotCopied.class, Backend.DownReason.class, Finding.Cause.class})
    void everyWordOfTheStatusHasARow(Class<? extends Enum<?>> words) throws IOException {
        assertEachHasARow(Stream.of(words.getEnumConstants()).map(EnumNames::of).toList());
    }

    /** The source is read because some refusals are made only when a request earns them. */
    @Test
    void everyRefusalHasARow() throws IOException {
        var reasons = new ArrayList<String>();
        try (Stream<Path> files = Files.walk(Path.of("src/main/java/dev/tailcut/live/proxy"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                reasons.addAll(found("(?:new Refusal|badRequest|unavailable)\\([^\";]*\"([^\"]+)\"", file));
            }
        }

        assertThat(reasons).contains("the queue is full", "CONNECT is not served", "the target is malformed");
        assertEachHasARow(reasons);
    }

    @Test
    void everyAlertHasARow() throws IOException {
        assertEachHasARow(found("- alert: (\\w+)", Path.of("grafana/rules.yaml")));
    }

    private static void assertEachHasARow(List<String> words) throws IOException {
        List<String> named = found("(?m)^\\|([^|]+)\\|", Path.of("docs/troubleshooting.md")).stream()
                .flatMap(firstCell -> Page.found("`([^`]+)`", firstCell).stream())
                .toList();

        assertThat(words).isNotEmpty();
        assertThat(words.stream().filter(word -> !named.contains(word)))
                .as("words that begin no row of docs/troubleshooting.md")
                .isEmpty();
    }

    private static List<String> found(String regex, Path file) throws IOException {
        return Page.found(regex, Files.readString(file));
    }
}
