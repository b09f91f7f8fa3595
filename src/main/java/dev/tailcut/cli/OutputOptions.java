package dev.tailcut.cli;

import dev.tailcut.files.text.TextInput;
import dev.tailcut.offline.report.Page;
import dev.tailcut.offline.report.Report;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where an offline command's report goes. */
final class OutputOptions {
    @Option(names = "--json", description = "Print one JSON object, with times in seconds.")
    private boolean json;

    @Option(names = "--plot", paramLabel = "FILE.svg", description = "Also draw the result.")
    private @Nullable Path plot;

    @Option(names = "--report", paramLabel = "FILE.html", description = "Also write one page to pass round.")
    private @Nullable Path html;

    /** Checks the files' paths, so that a bad path fails the command before the work is done. */
    void check(List<Path> inputs) throws IOException {
        for (Path target : Stream.of(plot, html).filter(Objects::nonNull).toList()) {
            checkTarget(target, inputs);
        }
    }

    /** {@code title} heads the HTML page. */
    void write(String title, Report report, List<String> notes, PrintWriter out) throws IOException {
        if (plot != null) {
            save(plot, report.plot(report.series()).toSvg());
        }
        var page = new Page();
        report.write(page);
        notes.forEach(page::note);
        if (html != null) {
            save(html, page.toHtml(title, report.plot(report.series())));
        }
        if (json) {
            var fields = report.fields();
            fields.put("notes", notes);
            Json.print(fields, out);
        } else {
            page.print(out);
        }
    }

    /** Names a command and its input, without the input's directory, which is nobody else's business. */
    static String title(String command, List<Path> inputs) {
        Path first = inputs.get(0);
        return "tailcut " + command + ": " + TextInput.nameOf(first.getFileName() == null ? first : first.getFileName())
                + (inputs.size() > 1 ? " and " + (inputs.size() - 1) + " more" : "");
    }

    static void checkTarget(Path target, List<Path> inputs) throws IOException {
        for (Path input : inputs) {
            if (Files.exists(target) && Files.exists(input) && Files.isSameFile(target, input)) {
                throw new IOException("cannot write " + target + ": it is the input; choose another name");
            }
        }
        if (Files.isDirectory(target)
                || !Files.isDirectory(target.toAbsolutePath().resolveSibling(""))) {
            throw new IOException("cannot write " + target + ": name a file in a directory that exists");
        }
    }

    static void save(Path target, String text) throws IOException {
        try {
            Files.writeString(target, text);
        } catch (IOException e) {
            throw new IOException("cannot write " + target + ": " + TextInput.describe(e), e);
        }
    }
}
