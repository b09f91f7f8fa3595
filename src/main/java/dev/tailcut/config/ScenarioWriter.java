package dev.tailcut.config;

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
                "# Fitted by tailcut. Times are in seconds, and each backend has one slot unless you add slots.\n");
        notes.forEach(note -> text.append("# Note: ").append(note).append(".\n"));
        var layout = new DumperOptions();
        layout.setWidth(120);
        layout.setDereferenceAliases(true);
        return text + new Yaml(layout).dump(fields);
    }
}
