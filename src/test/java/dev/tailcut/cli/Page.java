package dev.tailcut.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Markdown page of the manual, or a README. */
record Page(Path path, String text) {
    static final Path README = Path.of("README.md");

    private static final Pattern FENCED = Pattern.compile("(?ms)^```([^\n]*)\n(.*?)^```$");

    /** A fenced block of code. Its label is what follows the opening fence, such as "yaml" or "yaml scenario". */
    record Block(Path page, String label, String text) {}

    static Page read(Path path) {
        try {
            return new Page(path, Files.readString(path));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static List<Page> all() throws IOException {
        try (Stream<Path> files = Files.list(Path.of("docs"))) {
            return Stream.concat(
                            Stream.of(README, Path.of("examples/papers/README.md")),
                            files.filter(Files::isRegularFile).sorted())
                    .map(Page::read)
                    .toList();
        }
    }

    /** Returns the first group of each match. */
    static List<String> found(String regex, String text) {
        return Pattern.compile(regex)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    List<Block> blocks() {
        return FENCED.matcher(text)
                .results()
                .map(match -> new Block(path, match.group(1), match.group(2)))
                .toList();
    }

    List<String> inlineCode() {
        return found("`([^`]+)`", prose());
    }

    /** Returns the targets of the links and pictures that stay within the project. */
    List<String> links() {
        return found("]\\((?!https?:)([^)]+)\\)", prose());
    }

    /** Returns the anchor that GitHub gives each heading. */
    List<String> anchors() {
        return found("(?m)^#+ (.+)$", prose()).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\p{L}\\d _-]", "")
                        .replace(' ', '-'))
                .toList();
    }

    private String prose() {
        return FENCED.matcher(text).replaceAll("");
    }

    @Override
    public String toString() {
        return path.toString();
    }
}
