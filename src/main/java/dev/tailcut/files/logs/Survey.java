package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.model.trace.Numbers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The fields of a log's first lines, and the roles that their names and values allow them. */
final class Survey {
    /** Lines whose keys are data could each bring new ones. */
    private static final int MAX_FIELDS = 500;
    /** Words in the names of times that are only a part of a request's, or a limit on it. */
    private static final Pattern PART =
            Pattern.compile("(?i).*(connect|dns|tls|ssl|handshake|queue|idle|timeout|db|sql|headers\\.).*");

    private final Map<String, List<String>> values = new LinkedHashMap<>();
    private final Map<Role, Optional<String>> found = new EnumMap<>(Role.class);

    Survey(List<Map<String, String>> rows) {
        for (Map<String, String> row : rows) {
            row.forEach((name, value) -> {
                if (values.size() < MAX_FIELDS) {
                    values.putIfAbsent(name, new ArrayList<>());
                }
                if (values.containsKey(name) && !Numbers.isMissing(value)) {
                    values.get(name).add(value);
                }
            });
        }
    }

    Set<String> names() {
        return values.keySet();
    }

    /** The field's values, other than those that are missing. */
    List<String> values(String name) {
        return values.getOrDefault(name, List.of());
    }

    boolean has(Role role) {
        return field(role).isPresent();
    }

    /** The field that best suits a role. A timestamp is plain enough to be known by its values alone. */
    Optional<String> field(Role role) {
        if (role == Role.CACHE) {
            return names().stream().filter(name -> role.rank(name) >= 0).findFirst();
        }
        return found.computeIfAbsent(
                role,
                absent -> names().stream()
                        .filter(name -> role.rank(name) >= 0 && suits(name, role))
                        .filter(name -> !name.equals("TR") || !names().contains("Tr"))
                        .min(Comparator.comparingInt(role::rank))
                        .or(() -> names().stream()
                                .filter(name -> role == Role.STAMP && !name.contains("headers.") && suits(name, role))
                                .findFirst()));
    }

    /** The field of the backend's time, or else of the whole request's, or else all whose names say they are times. */
    List<String> times() {
        return field(Role.BACKEND_TIME)
                .or(() -> field(Role.WHOLE_TIME))
                .map(List::of)
                .orElseGet(() -> names().stream()
                        .filter(name -> new ColumnName(name).namesDuration()
                                && !PART.matcher(name).matches()
                                && suits(name, Role.WHOLE_TIME))
                        .toList());
    }

    /** A time must also be above zero somewhere, since some proxies write 0 for one that they did not take. */
    boolean suits(String name, Role role) {
        List<String> all = values(name);
        boolean isTime = role == Role.BACKEND_TIME || role == Role.WHOLE_TIME;
        // The first lines may have no query. And rows whose metric is not named must not all pass for times.
        boolean mayBeEmpty = role == Role.QUERY || role == Role.METRIC;
        return (mayBeEmpty || 2 * all.stream().filter(role::allows).count() > all.size())
                && (!isTime || all.stream().anyMatch(value -> value.matches("[^-]*[1-9].*")))
                && (role != Role.LABEL || 2 * all.stream().distinct().count() < all.size());
    }
}
