package dev.tailcut.config;

import dev.tailcut.trace.Trace;
import dev.tailcut.trace.TraceException;
import dev.tailcut.trace.csv.DecimalMark;
import dev.tailcut.trace.csv.TraceOptions;
import dev.tailcut.trace.csv.TraceReader;
import dev.tailcut.trace.csv.Unit;
import java.util.List;

/** Reads the keys that name a trace file. */
public final class TraceKeys {
    private TraceKeys() {}

    public static Unit unit(Setting setting) {
        String what = "s, ms, us or ns";
        return Unit.parse(setting.text(what)).orElseThrow(() -> setting.expected(what));
    }

    static Trace read(Setting mapping) {
        mapping.allowing(List.of("type", "file", "unit", "decimal", "columns"));
        var options = new TraceOptions(
                mapping.get("file").path(),
                mapping.find("unit").map(TraceKeys::unit).orElse(null),
                mapping.find("decimal")
                        .map(mark -> mark.choice(DecimalMark.class))
                        .orElse(null),
                mapping.find("columns")
                        .map(names -> names.items("a list of columns").stream()
                                .map(name -> name.text("a column"))
                                .toList())
                        .orElse(List.of()));
        try {
            return TraceReader.read(options, rows -> {});
        } catch (TraceException e) {
            // The message suggests flags of the fit command. In a scenario those are keys beside 'file'.
            throw mapping.error(String.valueOf(e.getMessage()).replaceAll("--(unit|decimal|columns)\\b", "$1:"));
        }
    }
}
