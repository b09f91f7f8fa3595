package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.safety.Finding;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A copy may change when the answer comes, but not what it is. */
class AnswerChoiceTest extends ProxyHarness {
    private static final String GRPC = "Content-Type: application/grpc";

    /** Responses from the worst rank to the best. */
    private static final List<List<String>> BY_RANK = List.of(
            List.of("500", "503", "429", "200\r\ngrpc-status: 14"),
            List.of("400", "403", "404", "200\r\ngrpc-status: 5"),
            List.of("301", "302", "307"),
            List.of("200", "201", "206", "200\r\ngrpc-status: 0"));

    private final List<RawBackend> backends = new ArrayList<>();
    private Wire client;
    private Wire first;
    private Wire second;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void inAnyMixAndOrderTheClientGetsTheBestAnswerAndSoNoLessThanTheFirstCopys(long seed) throws IOException {
        var random = new Random(seed);
        begin(Plan.of(Policy.NO_CANCEL, 3), 3);
        var upstreams = new ArrayList<Wire>();
        for (int round = 0; round < 40; round++) {
            // Each round has a shape of its own, so that no answer wins for being usual.
            client.send(get("/" + "a".repeat(round + 1)));
            var ranks = new int[3];
            var steps = new ArrayList<Integer>();
            var unsent = new ArrayList<Deque<String>>();
            int firstCopy = -1;
            for (int i = 0; i < 3; i++) {
                if (round == 0) {
                    upstreams.add(backends.get(i).accept());
                }
                firstCopy = upstreams.get(i).read().field("Tailcut-Copy").equals("1") ? i : firstCopy;
                ranks[i] = random.nextInt(BY_RANK.size());
                List<String> choices = BY_RANK.get(ranks[i]);
                String head = head("HTTP/1.1 " + choices.get(random.nextInt(choices.size())), "Content-Length: 1");
                unsent.add(new ArrayDeque<>(random.nextBoolean() ? List.of(head + i) : List.of(head, "" + i)));
                steps.addAll(Collections.nCopies(unsent.get(i).size(), i));
            }
            Collections.shuffle(steps, random);
            for (int i : steps) {
                upstreams.get(i).send(unsent.get(i).removeFirst());
                long running = unsent.stream().filter(parts -> !parts.isEmpty()).count();
                while (pool.occupancy().busySlots() > running) {
                    Thread.yield();
                }
            }

            int rank = ranks[Integer.parseInt(client.read().body())];

            assertThat(rank)
                    .as("round %d: ranks %s in the order %s", round, Arrays.toString(ranks), steps)
                    .isGreaterThanOrEqualTo(ranks[firstCopy])
                    .isEqualTo(IntStream.of(ranks).max().orElseThrow());
        }
    }

    @Test
    void aQuickRefusalBesideABetterAnswerIsNoServiceTime() throws IOException {
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        answerFirst(second, response(404, "missing"));
        first.send(response(200, "file"));

        assertThat(client.read().body()).isEqualTo("file");
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.FAILED);
    }

    @Test
    void ofEqualAnswersTheFirstCopysWins() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        answerFirst(second, response(302, "", "Location: /login?failed"));
        first.send(response(302, "", "Location: /home"));

        assertThat(client.read().field("Location")).isEqualTo("/home");
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.OK);
        assertThat(timings.get(0).latencyNanos()).isPositive();
        assertThat(results).containsExactly(Result.ANSWERED);
    }

    @Test
    void aGrpcFailureInTheTrailersWaitsToo() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        answerFirst(second, head("HTTP/1.1 200 OK", GRPC, CHUNKED) + "0\r\ngrpc-status: 14\r\n\r\n");
        first.send(head("HTTP/1.1 200 OK", GRPC, CHUNKED) + chunk("good") + "0\r\ngrpc-status: 0\r\n\r\n");

        assertThat(client.read().field("grpc-status")).isEqualTo("0");
    }

    @Test
    void aLesserAnswerStartsNoHedge() throws IOException {
        begin(Plan.of(Policy.HEDGE, 2).withDelay(60), 2);
        client.send(get("/"));

        backends.get(0).acceptRequest().send(response(404, "missing"));

        assertThat(client.read().status()).isEqualTo(404);
        assertThat(outcomes(0)).containsExactly(Outcome.OK);
    }

    @Test
    void aLesserAnswerDoesNotWaitForACopyThatHangs() throws IOException {
        timeout = Duration.ofHours(1);
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        second.send(response(404, "missing"));

        assertThat(client.read().body()).isEqualTo("missing");
        assertThat(first.closedByPeer()).isTrue();
    }

    @Test
    void aRefusalOnWhichCopiesAgreeWinsAtOnceUntilOneDoesBetter() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));
        for (int round = 0; round < 8; round++) {
            answerFirst(second, response(404, "quick"));
            first.send(response(404, "slow"));
            assertThat(client.read().body()).isEqualTo("slow");
            raceAgain(round);
        }

        second.send(response(404, "quick"));
        assertThat(client.read().body()).isEqualTo("quick");
        first.send(response(200, "new file"));
        raceAgain(8);

        answerFirst(second, response(404, "quick"));
        first.send(response(200, "new file"));
        assertThat(client.read().body()).isEqualTo("new file");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Length: 9\r\n\r\n", "Content-Length: 9\r\n\r\n<head>", CHUNKED + "\r\n\r\n"})
    void anEarlyHeadDoesNotEndTheRaceOrStopTheHedge(String early) throws IOException {
        begin(Plan.of(Policy.HEDGE, 2).withDelay(0.02).withBackendsCancel(true), 2);
        client.send(get("/"));
        first = backends.get(0).acceptRequest().send("HTTP/1.1 200 OK\r\n" + early);

        backends.get(1).acceptRequest().send(response(200, "quick"));

        assertThat(client.read().body()).isEqualTo("quick");
        assertThat(outcomes(0)).containsExactly(Outcome.CANCELLED, Outcome.OK);
    }

    @Test
    void aCopyThatBreaksAfterAnEarlyHeadCostsTheClientNothing() throws IOException {
        race(Plan.of(Policy.NO_CANCEL, 2));

        first.send(head("HTTP/1.1 200 OK", "Content-Length: 9") + "part").close();
        until(() -> pool.occupancy().busySlots() == 1);
        second.send(response(200, "whole"));

        assertThat(client.read().body()).isEqualTo("whole");
    }

    @Test
    void aBodyPastTheBoundWinsBeforeItEnds() throws IOException {
        keys = "max-replay-size: 10";
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        first.send(head("HTTP/1.1 200 OK", "Content-Length: 12") + "eleven byte");

        assertThat(second.closedByPeer()).isTrue();
        first.send("s");
        assertThat(client.read().body()).isEqualTo("eleven bytes");
    }

    @Test
    void aStreamThatIsNotAnnouncedStillFlows() throws IOException {
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        first.send(head("HTTP/1.1 200 OK", CHUNKED) + chunk("tick"));

        client.readHead();
        assertThat(client.readChunk()).isEqualTo("tick");
        first.send(chunk("tock"));
        assertThat(client.readChunk()).isEqualTo("tock");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Type: text/event-stream; charset=utf-8", "X-Accel-Buffering: no"})
    void anAnnouncedStreamWinsByItsHead(String field) throws IOException {
        race(Plan.of(Policy.CANCEL_ON_COMPLETE, 2));

        // With a length, any other head would wait for its body.
        first.send(head("HTTP/1.1 200 OK", field, "Content-Length: 100"));

        assertThat(client.readHead().status()).isEqualTo(200);
    }

    @Test
    void aBackendCanForbidCopiesEvenUnderAFixedPlan() throws IOException {
        begin(Plan.of(Policy.NO_CANCEL, 2), 2);
        client.send(get("/claim/1"));
        for (RawBackend backend : backends) {
            backend.acceptRequest().send(response(200, "", "Tailcut-Replicate: false", "Connection: close"));
        }
        assertThat(client.read().field("Tailcut-Replicate")).isNull();
        assertThat(outcomes(0)).hasSize(2);

        client.send(get("/claim/2"));
        backends.get(0).acceptRequest().send(response(200, ""));

        assertThat(outcomes(1)).hasSize(1);
        assertThat(timings.get(1).replicable()).isFalse();
        assertThat(pool.findings()).extracting(Finding::cause).containsExactly(Finding.Cause.BACKEND_FORBIDS);
    }

    @ParameterizedTest
    @CsvSource({
        "303, Location: /, Cookie: id=0123456789abcdef",
        "200, Set-Cookie: id=0123456789abcdef; Path=/, Accept: */*"
    })
    void theFirstPageOfASessionAfterAFormIsNotCopied(int status, String answerField, String formField)
            throws IOException {
        begin(Plan.of(Policy.NO_CANCEL, 2), 2);
        client.send(Wire.request("POST", "/", formField));
        backends.get(0).acceptRequest().send(response(status, "", answerField, "Connection: close"));
        client.read();
        int started = 1;
        int round = 1;

        for (String id : List.of("somebody-elses-id", "0123456789abcdef", "0123456789abcdef")) {
            int copies = round == 2 ? 1 : 2;
            client.send(get("/", "Cookie: theme=dark; id=" + id));
            for (int copy = 0; copy < copies; copy++) {
                backends.get(started++ % 2).acceptRequest().send(response(200, "", "Connection: close"));
            }
            client.read();
            assertThat(outcomes(round++)).hasSize(copies);
        }
    }

    @Test
    void autoWatchesANewRequestOnSingleCopiesAndStopsCopyingOneThatDisagrees() throws IOException {
        policy = "auto";
        begin(Plan.of(Policy.NO_CANCEL, 2), 2);
        int started = 0;
        for (int round = 0; round < 15; round++) {
            int copies = round < 10 || round >= 13 ? 1 : 2;
            client.send(get("/redeem?voucher=" + round));
            for (int copy = 0; copy < copies; copy++) {
                // The copy that gets there first uses the voucher up.
                int status = copies == 1 || copy == round % 2 ? 302 : 400;
                backends.get(started++ % 2).acceptRequest().send(response(status, "", "Connection: close"));
            }
            assertThat(client.read().status()).isEqualTo(302);
            assertThat(outcomes(round)).hasSize(copies);
        }

        assertThat(pool.findings())
                .singleElement()
                .extracting(Finding::reason)
                .asString()
                .contains("status (302 and 400)");
    }

    /** Sends one of two copies' whole responses, and waits until the proxy has it. */
    private void answerFirst(Wire upstream, String response) throws IOException {
        upstream.send(response);
        until(() -> pool.occupancy().busySlots() == 1);
    }

    private void begin(Plan plan, int count) throws IOException {
        for (int i = 0; i < count; i++) {
            backends.add(backend());
        }
        start(plan, backends.toArray(RawBackend[]::new));
        client = client();
    }

    private void race(Plan plan) throws IOException {
        begin(plan, 2);
        client.send(get("/"));
        first = backends.get(0).acceptRequest();
        second = backends.get(1).acceptRequest();
    }

    private void raceAgain(int lastRound) throws IOException {
        assertThat(outcomes(lastRound)).hasSize(2);
        client.send(get("/"));
        first.read();
        second.read();
    }
}
