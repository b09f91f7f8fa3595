package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Reading;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The requests whose gain would rest on something that the file does not show. The cautious end of a range leaves them
 * as they are today, so a yes comes only from the others.
 */
final class Doubts {
    private static final Set<String> METHODS_WITH_A_BODY = Set.of("POST", "PUT", "PATCH", "QUERY");
    /** A query or a number, by which a target says what is asked for. The 1 of {@code /v1} is none. */
    private static final Pattern NAMES_A_THING = Pattern.compile("\\?.|/\\d|\\d\\d");
    /** A target that names no thing, and has this share of its pool's requests, is an endpoint for many questions. */
    private static final double ENDPOINT_SHARE = 0.02;
    /** With fewer requests, p99 is the slowest of them. */
    private static final int LEAST_FOR_A_TAIL = 100;
    /** An answer rests on a doubt that covers this share of the slowest requests. */
    private static final double DECISIVE_SHARE = 0.1;

    private final Requests requests;
    private final Map<Doubt, BitSet> covered = new EnumMap<>(Doubt.class);
    private final BitSet any = new BitSet();

    /** {@code hasPairs} says that the file has copies of the same request, which show more than any URL could. */
    Doubts(Requests requests, Reading reading, Tier.Given given, Sizes sizes, boolean hasPairs) {
        this.requests = requests;
        add(Doubt.ONE_TIMESTAMP, request -> given.rate() == null && reading.has(Gap.ONE_TIMESTAMP));
        add(Doubt.FEW_REQUESTS, request -> requests.count() < LEAST_FOR_A_TAIL);
        add(Doubt.NO_TIMESTAMPS, request -> given.rate() == null && reading.has(Gap.NO_TIMESTAMPS));
        add(Doubt.GUESSED_UNIT, request -> reading.has(Gap.GUESSED_UNIT));
        for (Doubt doubt : Doubt.values()) {
            add(doubt, request -> requests.routeOf(request).doubts().contains(doubt));
        }
        if (hasPairs) {
            return;
        }
        add(Doubt.NO_METHOD, request -> reading.has(Gap.NO_METHOD) && !requests.isReplicableAsPost(request));
        add(
                Doubt.NO_SERVICE,
                request -> given.backends() == null && requests.poolOf(request).isAnonymous());
        if (reading.has(Gap.NO_URL) || reading.has(Gap.ONLY_LABELS)) {
            add(reading.has(Gap.NO_URL) ? Doubt.NO_URL : Doubt.ONLY_LABELS, request -> true);
            return;
        }
        add(Doubt.RARE_URLS, request -> !sizes.urlsRepeatIn(requests.kindOf(request)));
        BitSet endpoints = endpoints();
        add(Doubt.NO_QUERY, request -> endpoints.get(request) && reading.has(Gap.NO_QUERY));
        add(
                Doubt.NO_BODY,
                request -> endpoints.get(request)
                        && METHODS_WITH_A_BODY.contains(requests.lineOf(request).method()));
    }

    boolean cover(int request) {
        return any.get(request % requests.count());
    }

    /** The doubts about any of the requests. */
    List<Doubt> about(IntPredicate chosen) {
        return where(own -> own.stream().anyMatch(chosen));
    }

    /** The doubts that cover enough of these slow requests for an answer to rest on them. */
    List<Doubt> decisiveFor(int[] slowest) {
        return where(own -> IntStream.of(slowest).filter(own::get).count() > DECISIVE_SHARE * slowest.length);
    }

    private List<Doubt> where(Predicate<BitSet> requestsCovered) {
        return covered.entrySet().stream()
                .filter(doubt -> requestsCovered.test(doubt.getValue()))
                .map(Map.Entry::getKey)
                .toList();
    }

    private void add(Doubt doubt, IntPredicate applies) {
        IntStream.range(0, requests.count()).filter(applies).forEach(request -> {
            covered.computeIfAbsent(doubt, first -> new BitSet()).set(request);
            any.set(request);
        });
    }

    /** The requests for a target such as {@code /search} or {@code /graphql}. */
    private BitSet endpoints() {
        var found = new BitSet();
        for (Pool pool : requests.pools()) {
            Map<RequestLine, List<Integer>> byLine =
                    pool.members().boxed().collect(Collectors.groupingBy(requests::lineOf));
            byLine.forEach((line, alike) -> {
                if (alike.size() >= ENDPOINT_SHARE * pool.count()
                        && !NAMES_A_THING.matcher(line.target()).find()) {
                    alike.forEach(found::set);
                }
            });
        }
        return found;
    }
}
