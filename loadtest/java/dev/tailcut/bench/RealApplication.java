package dev.tailcut.bench;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.bench.Latencies.Figure;
import dev.tailcut.bench.Latencies.Timing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** What loadtest/real recorded of one application, and the figures that follow from it. */
record RealApplication(
        JsonNode run, JsonNode pool, JsonNode verdict, List<Request> requests, List<Turn> turns, List<Write> writes) {
    static final String TAILCUT = "tailcut";
    static final String HEDGE = "hedge";
    /** Stands for the requests of every kind, but not for Socket.IO's messages, each of which takes several. */
    static final String ALL = "all";

    record Request(String contender, int round, int id, String kind, double millis, String outcome, String digest) {}

    /** What the backends did in a turn: their processor time, the requests that they ran, and their caches' misses. */
    record Turn(String contender, int round, long cpuNanos, int runs, int misses) {}

    /** One run of a mutation. */
    record Write(String contender, int id) {}

    static RealApplication read(Path directory) throws IOException {
        return new RealApplication(
                json(directory.resolve("run.json")),
                json(directory.resolve("status.json")).at("/pools/0"),
                json(directory.resolve("verdict.json")).path("verdict"),
                csv(directory.resolve("requests.csv"), Request.class),
                csv(directory.resolve("turns.csv"), Turn.class),
                csv(directory.resolve("writes.csv"), Write.class));
    }

    /** The later half of the rounds, by when tailcut has warmed up. */
    RealApplication secondHalf() {
        int first = rounds() / 2;
        return new RealApplication(
                run,
                pool,
                verdict,
                requests.stream()
                        .filter(one -> one.round >= first)
                        .map(one -> new Request(
                                one.contender,
                                one.round - first,
                                one.id,
                                one.kind,
                                one.millis,
                                one.outcome,
                                one.digest))
                        .toList(),
                turns.stream()
                        .filter(one -> one.round >= first)
                        .map(one -> new Turn(one.contender, one.round - first, one.cpuNanos, one.runs, one.misses))
                        .toList(),
                writes);
    }

    String title() {
        return run.get("title").asText();
    }

    boolean isNoisy() {
        return run.get("noisy").asBoolean();
    }

    List<String> contenders() {
        return turns.stream().map(Turn::contender).distinct().toList();
    }

    List<String> kinds() {
        return requests.stream().map(Request::kind).distinct().sorted().toList();
    }

    /** A timeout counts at its deadline, and other failures do not count. */
    Latencies latencies(String contender, String kind) {
        return new Latencies(requestsOf(contender)
                .filter(request -> kind.equals(ALL)
                        ? !request.kind().equals("chat")
                        : request.kind().equals(kind))
                .filter(request -> !request.outcome().equals("error"))
                .map(request -> new Timing(request.round(), request.millis())));
    }

    double millis(String contender, String kind, Figure figure) {
        return figure.of(latencies(contender, kind), Estimate.eachOnce(rounds()));
    }

    /** The plain peer for which this figure is lowest. */
    String bestPeer(String kind, Figure figure) {
        return plainPeers()
                .min(Comparator.comparingDouble(peer -> millis(peer, kind, figure)))
                .orElseThrow();
    }

    Estimate ratio(String contender, String kind, Figure figure) {
        return compare(contender, kind, figure, (own, peer) -> own / peer);
    }

    /** Sets a contender's figure against the lowest of the plain peers', which is found anew in each resample. */
    Estimate compare(String contender, String kind, Figure figure, DoubleBinaryOperator comparison) {
        Latencies own = latencies(contender, kind);
        List<Latencies> peers = plainPeers().map(peer -> latencies(peer, kind)).toList();
        return Estimate.overRounds(
                rounds(),
                weights -> comparison.applyAsDouble(
                        figure.of(own, weights),
                        peers.stream()
                                .mapToDouble(peer -> figure.of(peer, weights))
                                .filter(Double::isFinite)
                                .min()
                                .orElse(Double.NaN)));
    }

    /** The backends' work, over that behind the plain peer with the lowest p99. */
    Estimate work(String contender, ToDoubleFunction<Turn> measure) {
        String peer = bestPeer(ALL, Latencies::p99);
        return Estimate.overRounds(rounds(), weights -> sum(contender, measure, weights) / sum(peer, measure, weights));
    }

    double total(String contender, ToDoubleFunction<Turn> measure) {
        return sum(contender, measure, Estimate.eachOnce(rounds()));
    }

    /** The requests with no answer, or another than most contenders gave, and the mutations that did not run once. */
    long failures(String contender) {
        Map<Integer, List<String>> answers = requests.stream()
                .filter(request -> request.outcome().equals("ok"))
                .collect(groupingBy(Request::id, mapping(Request::digest, toList())));
        Map<Write, Long> runs = writes.stream().collect(groupingBy(Function.identity(), counting()));
        return requestsOf(contender)
                .filter(request -> !request.outcome().equals("ok")
                        || !isOfMost(request.digest(), answers.getOrDefault(request.id(), List.of()))
                        || (request.kind().equals("mutation")
                                && runs.getOrDefault(new Write(contender, request.id()), 0L) != 1))
                .count();
    }

    private static boolean isOfMost(String digest, List<String> digests) {
        return 2 * Collections.frequency(digests, digest) > digests.size();
    }

    private int rounds() {
        return turns.stream().mapToInt(Turn::round).max().orElseThrow() + 1;
    }

    private Stream<String> plainPeers() {
        return contenders().stream().filter(name -> !name.equals(TAILCUT) && !name.equals(HEDGE));
    }

    private Stream<Request> requestsOf(String contender) {
        return requests.stream().filter(request -> request.contender().equals(contender));
    }

    private double sum(String contender, ToDoubleFunction<Turn> measure, int[] weights) {
        return turns.stream()
                .filter(turn -> turn.contender().equals(contender))
                .mapToDouble(turn -> weights[turn.round()] * measure.applyAsDouble(turn))
                .sum();
    }

    /** A file that this application does not leave is a missing node. */
    private static JsonNode json(Path file) throws IOException {
        return new ObjectMapper().readTree(Files.exists(file) ? Files.readString(file) : "");
    }

    /** The columns are in the order of the record's components. */
    private static <T extends Record> List<T> csv(Path file, Class<T> type) throws IOException {
        var mapper = new ObjectMapper();
        mapper.configOverride(type).setFormat(JsonFormat.Value.forShape(JsonFormat.Shape.ARRAY));
        return Files.readAllLines(file).stream()
                .skip(1)
                .map(line -> mapper.convertValue(line.split(",", -1), type))
                .toList();
    }
}
