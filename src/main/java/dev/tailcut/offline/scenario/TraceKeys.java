package dev.tailcut.offline.scenario;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.files.text.TraceException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.verdict.Question;
import java.util.List;

/** Reads the keys that name a trace or a log, and those that say what is asked of it. */
public final class TraceKeys {
    /** The keys that a verdict on a log can follow. */
    public static final List<Key> QUESTION = List.of(Key.OBJECTIVE, Key.BUDGET, Key.MAX_REPLICAS);

    private TraceKeys() {}

    /** Reads the keys of {@link #QUESTION}, whose defaults are those of {@code serve}. */
    public static Question question(Setting flags) {
        PlanSpace plans =
                PlanKeys.plans(flags, true, PlanKeys.DEFAULT_MAX_REPLICAS, PlanSpace.SERVE_BUDGET, note -> {});
        return new Question(PlanKeys.objective(flags), plans.withDefaultsOfServe());
    }

    private static Unit unit(Setting setting) {
        String what = "s, ms, us or ns";
        return Unit.parse(setting.text(what)).orElseThrow(() -> setting.expected(what));
    }

    /** Reads what a mapping of keys, or of flags, says about a trace or a log. */
    public static TraceOptions options(Setting mapping) {
        return new TraceOptions(
                mapping.find("unit").map(TraceKeys::unit).orElse(null),
                mapping.find("decimal")
                        .map(mark -> mark.choice(DecimalMark.class))
                        .orElse(null),
                mapping.find("columns")
                        .map(names -> names.items("a list of columns").stream()
                                .map(name -> name.text("a column"))
                                .toList())
                        .orElse(List.of()),
                mapping.find("log-format")
                        .map(format -> format.text("an nginx or Apache format string"))
                        .orElse(null));
    }

    static Trace read(Setting mapping) {
        mapping.allowing(List.of("type", "file", "unit", "decimal", "columns", "log-format"));
        try {
            return Recordings.read(List.of(mapping.get("file").path()), options(mapping), rows -> {});
        } catch (TraceException e) {
            // The message suggests flags of the fit command. In a scenario those are keys beside 'file'.
            throw mapping.error(
                    String.valueOf(e.getMessage()).replaceAll("--(unit|decimal|columns|log-format)\b", "$1:"));
        }
    }
}
