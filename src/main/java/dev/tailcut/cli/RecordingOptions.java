package dev.tailcut.cli;

import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.scenario.TraceKeys;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how to read a trace or an access log. */
final class RecordingOptions {
    @Option(
            names = "--log-format",
            paramLabel = "FORMAT",
            description = "An nginx or Apache format string, for a log that is not known by its content.")
    private @Nullable String logFormat;

    @Option(
            names = "--columns",
            paramLabel = "NAME",
            split = ",",
            description = "The columns, or the one field of a log, that hold service times, by name or number.")
    private List<String> columns = new ArrayList<>();

    @Option(names = "--unit", paramLabel = "U", description = "s, ms, us or ns, for times that do not name their unit.")
    private @Nullable String unit;

    @Option(names = "--decimal", paramLabel = "MARK", description = "point or comma, where the file leaves it unclear.")
    private @Nullable String decimal;

    /** Reads the files as one trace. The first is already open. */
    Trace read(InputFile first, List<Path> others, Progress progress) {
        return Recordings.read(first, others, options(), rows -> progress.setStep("read %,d rows".formatted(rows)));
    }

    boolean isAnyGiven() {
        return !options().equals(TraceOptions.NONE);
    }

    private TraceOptions options() {
        var given = new HashMap<String, Setting>();
        Flags.of("--log-format", logFormat).ifPresent(value -> given.put("log-format", value));
        Flags.of("--unit", unit).ifPresent(value -> given.put("unit", value));
        Flags.of("--decimal", decimal).ifPresent(value -> given.put("decimal", value));
        if (!columns.isEmpty()) {
            List<Setting> names =
                    columns.stream().map(name -> Setting.of("--columns", name)).toList();
            given.put("columns", Setting.of("--columns", names));
        }
        return TraceKeys.options(Setting.of("", given));
    }
}
