package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Looks for signs that the columns which were taken for service times hold something else. */
final class ColumnDoubts {
    /** With fewer rows, copies could fall into any of these patterns by chance. */
    private static final int MIN_ROWS = 20;
    /** A histogram has few rows, and chance sorts eight times once in 40,000 files. */
    private static final int MIN_SORTED_ROWS = 8;
    /** The share of rows that must show a pattern. The rest allows for errors and retries. */
    private static final double NEARLY_ALL = 0.95;
    /** Copies are drawn from one distribution, or from a slow backend's, so their medians lie within this factor. */
    private static final double MAX_MEDIAN_FACTOR = 8;
    /** nginx rounds each of its times to this, so the part may exceed the whole by as much. */
    private static final double ROUNDING = 0.00101;

    private static final Pattern SUMMARY = Pattern.compile(
            "(?i)(.*[^a-z])?(le|buckets?|bins?|freq|frequency|percentile|quantile|cumulative|p(50|75|9\\d+)|9\\d%)"
                    + "([^a-z].*)?");
    private static final Pattern COUNT = Pattern.compile("(?i)(total)?[ _]?(counts?|samples|requests|hits|n)");
    private static final Pattern COPY = Pattern.compile(
            "(?i)(.*[^a-z])?(copy|replica|first|second|third|winner|loser|fast(e(r|st))?|slow(e(r|st))?|primary|backup"
                    + "|[a-d]|[a-z]+_?[0-4])([^a-z0-9].*)?");
    private static final String NAME_IT =
            "name the column of times with --columns, or describe a log with --log-format";

    private final Survey survey;
    private final List<Column> all;
    /** For each thing that is wrong, what the user can do. */
    private final Map<String, String> doubts = new LinkedHashMap<>();

    ColumnDoubts(Survey survey, List<Column> durations) {
        this.survey = survey;
        all = durations;
        checkForSummary();
        all.forEach(this::checkAlone);
        all.stream().skip(1).forEach(other -> checkTogether(all.get(0), other));
    }

    /** Fails with the first doubt, unless the user has named the columns. That doubt is then a warning. */
    List<String> warnings(boolean named) {
        List<String> first = doubts.keySet().stream().limit(1).toList();
        if (!first.isEmpty() && !named) {
            throw survey.file.error(first.get(0) + "; " + doubts.get(first.get(0)));
        }
        return first.stream()
                .map(cause -> cause + ", but --columns was followed")
                .toList();
    }

    private void checkForSummary() {
        boolean sorted = isSorted(all.get(0).numbers(), 3);
        boolean named = survey.columns().anyMatch(column -> {
            String name = column.title();
            boolean isTime = all.contains(column);
            return ((sorted || isTime) && SUMMARY.matcher(name).matches())
                    || (sorted && COUNT.matcher(name).matches() && !column.countsRows());
        });
        if (named) {
            doubts.put(
                    "it is a histogram or a table of percentiles, and not the time of each request",
                    "give an access log, or the raw results of a load test");
        }
    }

    private void checkAlone(Column column) {
        double[] values = column.numbers();
        String name = column.describe();
        if (values.length > 0 && Arrays.stream(values).allMatch(Numbers::isEpoch)) {
            doubts.put(name + " holds timestamps, and not service times", NAME_IT);
        } else if (!column.name().namesDuration() && Numbers.areStatuses(values)) {
            doubts.put(name + " holds status codes, and not service times", NAME_IT);
        } else if (all.size() > 1 && isSorted(values, MIN_SORTED_ROWS) && !namesCopy(column)) {
            doubts.put(
                    name + " only rises, as timestamps do, or the bounds of a histogram, so it holds no copies",
                    NAME_IT + "; a histogram cannot be used");
        }
    }

    private void checkTogether(Column one, Column other) {
        List<double[]> pairs = survey.rows().stream()
                .map(row -> new double[] {comparable(row, one), comparable(row, other)})
                .filter(pair -> !Double.isNaN(pair[0] + pair[1]))
                .toList();
        if (pairs.size() < MIN_ROWS || (namesCopy(one) && namesCopy(other))) {
            return;
        }
        String both = one.describe() + " and " + other.describe();
        String mend = "name one with --columns " + (other.index() + 1)
                + ", or, if they are copies, both with --columns " + (one.index() + 1) + "," + (other.index() + 1);
        double factor = median(pairs, 0) / median(pairs, 1);
        double slack = median(pairs, 0) > 3 * ROUNDING ? ROUNDING : 0;
        long above = pairs.stream().filter(pair -> pair[0] >= pair[1] - slack).count();
        long below = pairs.stream().filter(pair -> pair[1] >= pair[0] - slack).count();
        long unequal = pairs.stream().filter(pair -> pair[0] != pair[1]).count();
        long contrary = pairs.size() - Math.max(above, below);
        if (factor > MAX_MEDIAN_FACTOR || factor < 1 / MAX_MEDIAN_FACTOR) {
            doubts.put(
                    both + " differ too much to be copies: one may be a size, a count or a part of the time", NAME_IT);
        } else if (unequal > 0 && contrary <= (1 - NEARLY_ALL) * unequal && (slack > 0 || unequal >= MIN_ROWS / 2)) {
            doubts.put(
                    both + " look like two timings of one copy, such as the client's and the backend's, since one"
                            + " is hardly ever below the other",
                    mend);
        }
    }

    private static boolean namesCopy(Column column) {
        return COPY.matcher(column.title()).matches();
    }

    /** A cell's number, in microseconds if the cell or its column names a unit. */
    private static double comparable(Row row, Column column) {
        double number = DecimalMark.either(column.in(row));
        return DecimalMark.unitIn(column.in(row))
                .or(() -> column.name().unit())
                .map(unit -> unit.toSeconds(number) * 1e6)
                .orElse(number);
    }

    private static boolean isSorted(double[] values, int leastRows) {
        int rises = 0;
        int falls = 0;
        for (int i = 1; i < values.length; i++) {
            rises += values[i] > values[i - 1] ? 1 : 0;
            falls += values[i] < values[i - 1] ? 1 : 0;
        }
        return rises >= leastRows - 1 && rises >= NEARLY_ALL * (rises + falls);
    }

    private static double median(List<double[]> pairs, int side) {
        return Numbers.median(pairs.stream().mapToDouble(pair -> pair[side]).toArray());
    }
}
