package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A history's requests in order of their starts, each with its kind. A request is known by its index in that order. */
final class Requests {
    /** The methods that {@code serve} replicates unless it is told otherwise. */
    /** The name of a learned kind, which begins with its method. */
    private static final Pattern LEARNED_NAME = Pattern.compile("([A-Z-]+) \\S*/.*");

    /** Whether the file tells at least two backends apart. */
    final boolean namesBackends;

    /** For each request, its copies in order of their starts. A log's request has one. */
    private final List<List<RecordedCopy>> copies;

    private final RecordedCopy[] first;
    private final List<String> kindNames;
    private final int[] kinds;
    private final int[][] members;
    private final boolean[] replicable;

    Requests(History history) {
        namesBackends = history.backends().size() > 1;
        List<RecordedCopy> all = history.hasInstants()
                ? Sorting.by(history.copies(), copy -> Math.round(copy.start() * 1e6))
                : history.copies();
        List<List<RecordedCopy>> recorded = history.identifiesRequests()
                ? List.copyOf(all.stream()
                        .collect(Collectors.groupingBy(RecordedCopy::identity, LinkedHashMap::new, Collectors.toList()))
                        .values())
                : all.stream().map(List::of).toList();
        first = recorded.stream().map(ofRequest -> ofRequest.get(0)).toArray(RecordedCopy[]::new);
        List<String> names = KindNames.of(List.of(first));
        Map<String, List<Integer>> byName = IntStream.range(0, first.length)
                .boxed()
                .collect(Collectors.groupingBy(names::get, TreeMap::new, Collectors.toList()));
        kindNames = byName.entrySet().stream()
                .sorted(Comparator.comparingInt(kind -> -kind.getValue().size()))
                .map(Map.Entry::getKey)
                .toList();
        kinds = names.stream().mapToInt(kindNames::indexOf).toArray();
        members = IntStream.range(0, kindNames.size())
                .mapToObj(kind -> IntStream.range(0, kinds.length)
                        .filter(i -> kinds[i] == kind)
                        .toArray())
                .toArray(int[][]::new);
        if (history.identifiesRequests()) {
            copies = recorded;
        } else {
            Arrays.stream(members).forEach(ofKind -> LowerBounds.extend(first, ofKind));
            copies = Arrays.stream(first).map(List::of).toList();
        }
        replicable = new boolean[first.length];
        for (int i = 0; i < first.length; i++) {
            replicable[i] = RequestLine.SAFE_METHODS.contains(methodOf(first[i]));
        }
    }

    /** A request whose method is not recorded is taken for a GET. */
    private static String methodOf(RecordedCopy copy) {
        RequestLine line = copy.line();
        if (line != null) {
            return line.method();
        }
        Matcher name = LEARNED_NAME.matcher(copy.kind());
        return name.matches() ? name.group(1) : "GET";
    }

    int count() {
        return first.length;
    }

    /** The request's first copy. */
    RecordedCopy get(int request) {
        return first[request];
    }

    List<RecordedCopy> copiesOf(int request) {
        return copies.get(request);
    }

    /** The kinds are numbered from the busiest down. */
    List<String> kindNames() {
        return kindNames;
    }

    int kindOf(int request) {
        return kinds[request];
    }

    int[] ofKind(int kind) {
        return members[kind];
    }

    boolean isReplicable(int request) {
        return replicable[request];
    }

    boolean isMostlyReplicable(int kind) {
        return 2 * Arrays.stream(members[kind]).filter(this::isReplicable).count() > members[kind].length;
    }

    /** Whether two requests are known to have gone to one backend. */
    boolean shareBackend(int one, int other) {
        return namesBackends && first[one].backend() == first[other].backend();
    }
}
