package dev.tailcut.cli;

import dev.tailcut.report.Report;
import dev.tailcut.trace.TextInput;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where an offline command's report goes. */
final class OutputOptions {
    @Option(names = "--json", description = "Print one JSON object, with times in seconds.")
    private boolean json;

    @Option(names = "--plot", paramLabel = "FILE.svg", description = "Also draw the result.")
    private @Nullable Path plot;

    /** Checks the plot's path, so that a bad path fails the command before the work is done. */
    void check(List<Path> inputs) throws IOException {
        if (plot != null) {
            checkTarget(plot, inputs);
        }
    }

    void write(Report report, List<String> notes, PrintWriter out) throws IOException {
        if (plot != null) {
            save(plot, report.plot(report.series()).toSvg());
        }
        if (json) {
            var fields = report.fields();
            fields.put("notes", notes);
            Json.print(fields, out);
        } else {
            report.print(out);
            if (!notes.isEmpty()) {
                out.println();
            }
            notes.forEach(note -> out.println("Note: " + note + "."));
        }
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
