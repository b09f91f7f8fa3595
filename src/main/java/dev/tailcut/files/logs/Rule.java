package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Row;
import dev.tailcut.model.trace.Reading.SetAside;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A rule in {@code tools.yaml} by which rows are set aside. Several threads may use it at once.
 *
 * @param reason null if the rows that it matches are no requests
 */
record Rule(@Nullable SetAside reason, int column, Pattern values, Map<String, Boolean> answers) {
    /** The values by which a cache's status is known under any name, or under none. */
    static final Pattern CACHE_STATUS =
            Pattern.compile("(?i)(\\w+_)?(hit|miss|pass|bypass|expired|stale|updating|revalidated)");

    /** A rule's field has few values, and short ones, so its answers are remembered up to this number and length. */
    private static final int MAX_REMEMBERED = 1_000;
    /** The first rule that matches counts. A cache's answer also names no backend, and so may a failure. */
    private static final List<@Nullable SetAside> ORDER = Arrays.asList(
            null,
            SetAside.FAILED,
            SetAside.CACHED,
            SetAside.NO_BACKEND,
            SetAside.RETRIED,
            SetAside.STREAMED,
            SetAside.UNREADABLE);

    static List<Rule> of(Tool tool, Survey survey) {
        var rules = new ArrayList<Rule>();
        for (SetAside reason : ORDER) {
            for (Tool source : tool.isTrace() || tool.equals(Tool.ANY) ? List.of(tool) : List.of(tool, Tool.ANY)) {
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
                    rules.add(new Rule(reason, survey.want(column, names).index(), pattern, new ConcurrentHashMap<>()));
                });
            }
        }
        return rules;
    }

    boolean matches(Row row) {
        String cell = row.cell(column);
        Boolean answer = row.has(column) ? answers.get(cell) : Boolean.FALSE;
        if (answer == null) {
            answer = values.matcher(cell).matches();
            if (answers.size() < MAX_REMEMBERED && cell.length() < MAX_REMEMBERED) {
                answers.put(cell, answer);
            }
        }
        return answer;
    }
}
