package dev.tailcut.files.logs;

import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.TraceException;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.model.trace.TraceBuilder;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;

/** Reads the files that record a tier's requests, and tells by their content whether they are traces or logs. */
public final class Recordings {
    /** A key that only a scenario has at the start of a line. */
    private static final Pattern YAML_SCENARIO =
            Pattern.compile("(?m)^\\h*\"?(backends|arrivals|service|kinds)\"?\\h*:");
    /** Two objects, one after the other, which no scenario is. */
    private static final Pattern JSON_LOG = Pattern.compile("}\\h*\\R\\s*\\{");

    private Recordings() {}

    /** Reads all the files as one trace, and regularly passes the number of rows read to {@code onRows}. */
    public static Trace read(List<Path> paths, TraceOptions options, LongConsumer onRows) {
        try (InputFile first = InputFile.open(paths.get(0))) {
            return read(first, paths.subList(1, paths.size()), options, onRows);
        }
    }

    /** As above, where the first file is already open. */
    public static Trace read(InputFile first, List<Path> others, TraceOptions options, LongConsumer onRows) {
        var builder = new TraceBuilder(onRows);
        var seen = new HashSet<>(List.of(first.path().toAbsolutePath().normalize()));
        add(first, options, builder);
        for (Path path : others) {
            try (InputFile file = InputFile.open(path)) {
                if (!seen.add(path.toAbsolutePath().normalize())) {
                    throw file.error("it is named twice, which would double its requests");
                }
                add(file, options, builder);
            }
        }
        String name = first.name() + (others.isEmpty() ? "" : " and " + others.size() + " more");
        Trace trace = builder.build(name)
                .orElseThrow(() ->
                        new TraceException(name + ": it holds no rows of numbers; give a log that has requests in it"));
        Reading reading = trace.reading();
        if (!trace.history().identifiesRequests() && reading.used() == 0) {
            throw new TraceException(name + ": it was read as " + reading.format() + ", but no row has a usable time"
                    + (reading.rows() == 0 ? "" : " (" + reading.describeSetAside() + ")")
                    + "; check the log, or --columns and --log-format");
        }
        return trace;
    }

    /** Whether a file is a scenario, or at least was meant as one. */
    public static boolean isScenario(InputFile file) {
        String opening = file.opening().strip();
        if (file.name().toLowerCase(Locale.ROOT).matches(".*\\.ya?ml")) {
            return true;
        }
        return !opening.startsWith("[")
                && !JSON_LOG.matcher(opening).find()
                && (YAML_SCENARIO.matcher(opening).find()
                        || (opening.startsWith("{") && opening.matches("(?s).*\\b(service|kinds)\"?\\s*:.*")));
    }

    /** A log that has just been rotated is empty, and is passed over. */
    private static void add(InputFile file, TraceOptions options, TraceBuilder builder) {
        if (file.opening().isBlank()) {
            return;
        }
        if (isScenario(file)) {
            throw file.error("it is a scenario, and not a trace or a log; give it alone to plan or predict");
        }
        var lines = new Lines(file, JsonSyntax::unwrapDocker);
        LogFormat format = new FormatDetector(file, options, lines).detect();
        if (!builder.startFile(format.tool().isTrace())) {
            throw file.error("it is not of the same sort as the files before it; give only logs, or only traces");
        }
        new LogReader(new Survey(file, format.syntax(), lines.peekBatch(format.syntax())), format, options, builder)
                .read(lines);
    }
}
