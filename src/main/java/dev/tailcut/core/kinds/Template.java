package dev.tailcut.core.kinds;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The requests of a learned kind: those with a method, an operation, a number of segments in their path, and some
 * conditions.
 *
 * @param conditions in {@link Condition#PREFERENCE}'s order
 */
record Template(String method, String operation, int depth, List<Condition> conditions) {
    Template with(Condition added) {
        return new Template(
                method,
                operation,
                depth,
                Stream.concat(conditions.stream(), Stream.of(added))
                        .distinct()
                        .sorted(Condition.PREFERENCE)
                        .toList());
    }

    Template without(Condition dropped) {
        return new Template(
                method,
                operation,
                depth,
                conditions.stream().filter(one -> !one.equals(dropped)).toList());
    }

    boolean matches(RequestLine line) {
        return matches(line, line.depth(), line.pathEnd());
    }

    boolean matches(RequestLine line, int lineDepth, int pathEnd) {
        boolean matches = lineDepth == depth
                && line.method().equals(method)
                && line.operation().equals(operation);
        for (int i = 0; matches && i < conditions.size(); i++) {
            matches = conditions.get(i).holdsFor(line, pathEnd);
        }
        return matches;
    }

    /**
     * A name such as {@code GET /api/items/{id}?expand}. The examples say whether a free segment holds ids or words.
     */
    String name(List<RequestLine> examples) {
        var name = new StringBuilder(method)
                .append(' ')
                .append(textOf(Condition.Part.HOST, 0).orElse(""));
        for (int position = 0; position < depth; position++) {
            String extension =
                    position == depth - 1 ? textOf(Condition.Part.EXTENSION, 0).orElse("") : "";
            name.append('/')
                    .append(textOf(Condition.Part.SEGMENT, position)
                            .orElse(placeholder(examples, position) + extension));
        }
        List<String> query = conditions.stream()
                .filter(one -> one.part() == Condition.Part.QUERY_VALUE
                        || (one.part() == Condition.Part.QUERY_KEY && !hasValueFor(one.text())))
                .map(Condition::text)
                .toList();
        return name
                + (query.isEmpty() ? "" : "?" + String.join("&", query))
                + (operation.isEmpty() ? "" : " " + operation);
    }

    private boolean hasValueFor(String key) {
        return conditions.stream().anyMatch(one -> one.text().startsWith(key + "="));
    }

    private Optional<String> textOf(Condition.Part part, int position) {
        return conditions.stream()
                .filter(one -> one.part() == part && one.position() == position)
                .map(Condition::text)
                .findFirst();
    }

    private static String placeholder(List<RequestLine> examples, int position) {
        long words = examples.stream()
                .filter(line -> Words.isWord(line.segments().get(position)))
                .count();
        return 2 * words > examples.size() ? "{name}" : "{id}";
    }
}
