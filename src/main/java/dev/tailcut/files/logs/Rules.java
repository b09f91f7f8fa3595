package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Row;
import dev.tailcut.model.trace.Reading.SetAside;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToIntBiFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rules in {@code tools.yaml} by which one log's rows are set aside. Several threads may use them at once. */
final class Rules {
    /** The values by which a cache's status is known under any name, or under none. */
    static final Pattern CACHE_STATUS =
            Pattern.compile("(?i)(\\w+_)?(hit|miss|pass|bypass|expired|stale|updating|revalidated)");

    /** A rule's field has few values, and short ones, so its answers are remembered up to this number and length. */
    private static final int MAX_REMEMBERED = 1_000;

    /** Without a reason, the rows that it matches are no requests. */
    private record Rule(@Nullable SetAside reason, int column, Pattern values, Map<String, Boolean> answers) {
        boolean matches(Row row) {
            String cell = row.cell(column);
            Boolean answer = answers.get(cell);
            if (answer == null) {
                answer = values.matcher(cell).matches();
                if (answers.size() < MAX_REMEMBERED && cell.length() < MAX_REMEMBERED) {
                    answers.put(cell, answer);
                }
            }
            return answer;
        }
    }

    private final List<Rule> noRequest;
    private final List<Rule> setAside;

    /** {@code want} is given each rule's column and its names, and returns where the rows will have that field. */
    Rules(Tool tool, Survey survey, ToIntBiFunction<Column, List<String>> want) {
        noRequest = of(null, tool, survey, want);
        // A cache's answer also names no backend, and so may a failure.
        setAside = Stream.of(SetAside.FAILED, SetAside.CACHED, SetAside.NO_BACKEND, SetAside.RETRIED)
                .flatMap(reason -> of(reason, tool, survey, want).stream())
                .toList();
    }

    /** A row that could not be read counts as a request. */
    boolean isRequest(Row row) {
        for (Rule rule : noRequest) {
            if (row.width() > 0 && rule.matches(row)) {
                return false;
            }
        }
        return true;
    }

    @Nullable
    SetAside reasonFor(Row row) {
        for (Rule rule : setAside) {
            if (row.has(rule.column) && rule.matches(row)) {
                return rule.reason;
            }
        }
        return null;
    }

    private static List<Rule> of(
            @Nullable SetAside reason, Tool tool, Survey survey, ToIntBiFunction<Column, List<String>> want) {
        var rules = new ArrayList<Rule>();
        for (Tool source : new LinkedHashSet<>(List.of(tool, Tool.ANY))) {
            source.pairs(reason == null ? "no-request" : Tool.keyOf(reason)).forEach((field, values) -> {
                List<String> names = List.of(field.split(" "));
                Column column = survey.find(names, any -> true);
                if (!column.exists() && reason == SetAside.CACHED && source.equals(Tool.ANY)) {
                    column = survey.columns()
                            .filter(any -> any.mostly(CACHE_STATUS.asMatchPredicate()))
                            .findFirst()
                            .orElse(column);
                }
                Pattern pattern = Pattern.compile(values, Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
                rules.add(new Rule(reason, want.applyAsInt(column, names), pattern, new ConcurrentHashMap<>()));
            });
        }
        return rules;
    }
}
