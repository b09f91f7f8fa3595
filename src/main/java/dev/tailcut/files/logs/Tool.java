package dev.tailcut.files.logs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Scanner;
import org.jspecify.annotations.Nullable;

/** An entry of {@code tools.yaml}, which says what one tool's files hold. That file describes the keys. */
record Tool(String name, Setting entry) {
    static final List<Tool> ALL = load();
    /** The entry that holds for every log, after its own tool's. */
    static final Tool ANY = named("any");

    static final Tool TRACE = named("trace");

    private static final List<String> FIELDS = ALL.stream()
            .flatMap(tool -> Arrays.stream(Role.values()).flatMap(role -> tool.names(role).stream()))
            .map(ColumnName::plain)
            .toList();

    static Tool named(String name) {
        return ALL.stream().filter(tool -> tool.name.equals(name)).findFirst().orElseThrow();
    }

    /** Returns the tool that writes a survey's fields. */
    static Tool of(Survey survey) {
        return ALL.stream()
                .filter(tool -> Arrays.stream(tool.text("known-by").split(" or ", -1))
                        .anyMatch(marks -> !marks.isEmpty()
                                && Arrays.stream(marks.split(" ", -1)).allMatch(survey::hasMark)))
                .findFirst()
                .orElse(ANY);
    }

    /** Whether any tool has a field of this name. */
    static boolean isField(ColumnName name) {
        return name.placeAmong(FIELDS) >= 0;
    }

    static String keyOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** A key that the entry lacks is empty. */
    String text(String key) {
        return entry.find(key).map(value -> value.text("text")).orElse("");
    }

    List<String> words(String key) {
        return text(key).isEmpty() ? List.of() : List.of(text(key).split(" "));
    }

    Map<String, String> pairs(String key) {
        var pairs = new LinkedHashMap<String, String>();
        entry.find(key)
                .ifPresent(listed -> listed.entries().forEach((left, right) -> pairs.put(left, right.text("text"))));
        return pairs;
    }

    List<String> names(Role role) {
        return words(keyOf(role));
    }

    /** Whether a request may have several copies. Whatever cannot be read is then an error, and nothing is guessed. */
    boolean isTrace() {
        return name.equals(TRACE.name);
    }

    boolean is(String trait) {
        return words("is").contains(trait);
    }

    @Nullable
    Unit unit() {
        return Unit.parse(text("unit")).orElse(null);
    }

    /** Says how to get a log that has a field of this role, which {@code what} describes. */
    String remedy(Role role, String what) {
        return names(role).isEmpty()
                ? "give a log that has " + what
                : "add "
                        + (text("add").isEmpty() ? "@ to the log" : text("add"))
                                .replace("@", names(role).get(0));
    }

    private static List<Tool> load() {
        try (var in = new Scanner(Objects.requireNonNull(Tool.class.getResourceAsStream("tools.yaml")), UTF_8)) {
            Setting tools = YamlFile.parse("tools.yaml", in.useDelimiter("\\A").next());
            return tools.entries().keySet().stream()
                    .map(name -> new Tool(name, tools.get(name)))
                    .toList();
        }
    }
}
