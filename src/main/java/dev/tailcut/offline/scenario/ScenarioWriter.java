package dev.tailcut.offline.scenario;

import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.offline.verdict.KindModel;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;

/** Writes a scenario for a person to edit. */
public final class ScenarioWriter {
    private ScenarioWriter() {}

    /** Returns the fields as YAML, with the notes as comments above them. Each note must be one line. */
    public static String yaml(Map<String, @Nullable Object> fields, List<String> notes) {
        var text = new StringBuilder(
                "# Fitted by tailcut. Times are in seconds. slots is how many requests a backend serves at once.\n");
        notes.forEach(note -> text.append("# Note: ").append(note).append(".\n"));
        var layout = new DumperOptions();
        layout.setWidth(120);
        layout.setDereferenceAliases(true);
        return text + new Yaml(layout).dump(fields);
    }

    /** Returns a scenario's {@code kinds}, or its {@code service} if there is only one kind. */
    public static Map<String, @Nullable Object> kinds(List<KindModel> kinds) {
        if (kinds.size() == 1 && kinds.get(0).replicable()) {
            return JsonFields.object("service", serviceOf(kinds.get(0)));
        }
        var names = new HashSet<String>();
        var written = new ArrayList<Object>();
        for (KindModel kind : kinds) {
            String name = KindKeys.nameLike(kind.name());
            while (!names.add(name)) {
                name += "+";
            }
            var fields = JsonFields.object("name", name, "share", Formats.number(100 * kind.share()) + "%");
            fields.putAll(JsonFields.object("replicate", kind.replicable(), "service", serviceOf(kind)));
            written.add(fields);
        }
        return JsonFields.object(KindKeys.KINDS, written);
    }

    private static Map<String, @Nullable Object> serviceOf(KindModel kind) {
        return JsonFields.of(kind.service(), kind.correlationKnown());
    }
}
