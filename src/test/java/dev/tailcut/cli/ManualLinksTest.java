package dev.tailcut.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every link in the manual, and every pointer to it, leads somewhere. */
class ManualLinksTest {
    @ParameterizedTest
    @MethodSource("dev.tailcut.cli.Page#all")
    void everyLinkResolves(Page page) {
        assertThat(page.links().stream().filter(link -> !resolves(page.path(), link)))
                .as("broken links in %s", page)
                .isEmpty();
    }

    @Test
    void theReadmeLinksToEveryPage() throws IOException {
        List<Path> linked = Page.read(Page.README).links().stream()
                .map(link -> Path.of(link.split("#", -1)[0]))
                .toList();

        assertThat(Page.all().stream().map(Page::path).filter(path -> !linked.contains(path)))
                .containsExactly(Page.README);
    }

    @Test
    void everyPointerFromTheProductResolves() throws IOException {
        var pointers = new ArrayList<String>();
        for (String directory : List.of("src/main", "bin", "deploy", "examples", "grafana", "loadtest")) {
            try (Stream<Path> files = Files.walk(Path.of(directory))) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    // This charset takes any bytes, so files that are not text do no harm.
                    pointers.addAll(Page.found("(docs/[\\w-]+\\.md(#[\\w-]+)?)", Files.readString(file, ISO_8859_1)));
                }
            }
        }

        assertThat(pointers).contains("docs/configuration.md").allMatch(pointer -> resolves(Page.README, pointer));
    }

    private static boolean resolves(Path from, String link) {
        String[] parts = link.split("#", 2);
        Path target = parts[0].isEmpty() ? from : from.resolveSibling(parts[0]);
        return Files.exists(target)
                && (parts.length == 1 || Page.read(target).anchors().contains(parts[1]));
    }
}
