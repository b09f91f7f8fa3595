package dev.tailcut.release;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * What a jar was seen to offer: subjects, each with a set of words. In a file, a subject is a line such as
 * {@code flags of check => --help -h}. Words must match exactly, but for two forms:
 *
 * <ul>
 *   <li>{@code 2.5~0.01} is a figure, with the share by which it may move.
 *   <li>{@code mean:} is a JSON field that was null. It matches that field with any type, such as {@code mean:number}.
 * </ul>
 */
final class Facts {
    private static final String ARROW = " => ";
    private static final Pattern FIGURE = Pattern.compile("(.+)~(.+)");

    private final SortedMap<String, Set<String>> subjects = new TreeMap<>();

    static Facts parse(List<String> lines) {
        var facts = new Facts();
        for (String line : lines) {
            String[] sides = line.split(ARROW, -1);
            facts.add(sides[0], sides[1].split(" "));
        }
        return facts;
    }

    void write(Path file) throws IOException {
        Files.write(
                file,
                subjects.entrySet().stream()
                        .map(fact -> fact.getKey() + ARROW + String.join(" ", fact.getValue()))
                        .toList());
    }

    void add(String subject, String... words) {
        Set<String> known = subjects.computeIfAbsent(subject, unused -> new TreeSet<>());
        List.of(words).forEach(word -> known.add(word.replace(' ', '_')));
    }

    void addAll(Facts more) {
        more.subjects.forEach((subject, words) -> add(subject, words.toArray(String[]::new)));
    }

    void addFigure(String subject, double value, double tolerance) {
        add(
                subject,
                BigDecimal.valueOf(value)
                                .round(MathContext.DECIMAL32)
                                .stripTrailingZeros()
                                .toPlainString() + "~" + tolerance);
    }

    /** Adds the fields of an object, and of each object within it, under that object's path. */
    void addFields(String path, JsonNode object) {
        object.properties().forEach(field -> addField(path, field.getKey(), field.getValue()));
    }

    private void addField(String path, String name, JsonNode value) {
        add(path, name + ":" + (value.isNull() ? "" : value.getNodeType().name().toLowerCase(Locale.ROOT)));
        if (value.isArray()) {
            value.forEach(item -> addField(path, name + "[]", item));
        } else {
            addFields(path + "/" + name, value);
        }
    }

    void removeWords(String regex) {
        subjects.values().forEach(words -> words.removeIf(word -> word.matches(regex)));
    }

    Set<String> subjects() {
        return subjects.keySet();
    }

    Set<String> words(String subject) {
        return subjects.getOrDefault(subject, Set.of());
    }

    /** A line for each of these facts that the later ones lack. What the later ones add does not count. */
    List<String> lostIn(Facts later) {
        var lost = new ArrayList<String>();
        subjects.forEach((subject, words) -> {
            Set<String> now = later.words(subject);
            List<String> missing = words.stream()
                    .filter(word -> now.stream().noneMatch(other -> agree(word, other)))
                    .toList();
            if (!missing.isEmpty()) {
                lost.add(subject + ": lost " + missing + ", and has " + now);
            }
        });
        return lost;
    }

    private static boolean agree(String recorded, String seen) {
        var before = FIGURE.matcher(recorded);
        var after = FIGURE.matcher(seen);
        if (!before.matches() || !after.matches()) {
            return recorded.endsWith(":") ? seen.startsWith(recorded) : recorded.equals(seen);
        }
        double figure = Double.parseDouble(before.group(1));
        double tolerance = Double.parseDouble(before.group(2));
        return Math.abs(Double.parseDouble(after.group(1)) - figure) <= tolerance * Math.abs(figure);
    }
}
