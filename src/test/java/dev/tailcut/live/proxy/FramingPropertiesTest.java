package dev.tailcut.live.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random conversations of every framing, pipelined and cut at random points, must come out as they went in. */
class FramingPropertiesTest extends ProxyHarness {
    /** Bodies are made of what a confused parser would take for framing. */
    private static final List<String> BAIT = List.of(
            "0\r\n\r\n",
            "\r\n",
            "GET /smuggled HTTP/1.1\r\nHost: a\r\n\r\n",
            "HTTP/1.1 200 OK\r\n\r\n",
            "5\r\n",
            "\0\u00ff");

    /** A message as it is sent, and the body and the trailer that must arrive. */
    private record Sent(String bytes, String body, String trailer) {}

    private record Turn(String method, Sent request, int status, Sent response, boolean closes) {}

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void aConversationSurvivesBeingSplitAnywhere(int seed) throws Exception {
        var random = new Random(seed);
        List<Turn> turns = IntStream.range(0, 50).mapToObj(i -> turn(i, random)).toList();
        RawBackend backend = startWithOneBackend();
        Wire client = client();
        String pipeline = turns.stream().map(turn -> turn.request().bytes()).collect(Collectors.joining());
        var sending = inBackground(() -> inPieces(client, pipeline, new Random(-seed)));
        var serving = inBackground(() -> serve(backend, turns, random));

        for (Turn turn : turns) {
            boolean bodiless = turn.method().equals("HEAD") || turn.status() == 204 || turn.status() == 304;
            Wire.Message answer = bodiless ? client.readHead() : client.read();
            assertThat(answer.status()).isEqualTo(turn.status());
            assertThat(answer.field("Turn")).isEqualTo(String.valueOf(turns.indexOf(turn)));
            assertArrived(turn.response(), answer);
        }
        sending.get();
        assertThat(serving.get()).isEqualTo(turns.size());
    }

    /** Any connection may bring the next request, since the proxy may choose to open another. */
    private int serve(RawBackend backend, List<Turn> turns, Random random) throws Exception {
        var arrived = new LinkedBlockingQueue<Map.Entry<Wire, Wire.Message>>();
        inBackground(() -> {
            while (true) {
                Wire wire = backend.accept();
                inBackground(() -> {
                    while (true) {
                        arrived.add(Map.entry(wire, wire.read()));
                    }
                });
            }
        });
        int served = 0;
        for (Turn turn : turns) {
            var next = arrived.take();
            assertThat(next.getValue().firstLine()).isEqualTo(turn.method() + " /" + served++ + " HTTP/1.1");
            assertArrived(turn.request(), next.getValue());
            inPieces(next.getKey(), turn.response().bytes(), random);
            if (turn.closes()) {
                next.getKey().halfClose();
            }
        }
        return served;
    }

    private static Turn turn(int number, Random random) {
        String method = List.of("GET", "HEAD", "POST", "PUT").get(random.nextInt(4));
        String line = method + " /" + number + " HTTP/1.1\r\nHost: a";
        Sent request = random.nextInt(3) == 0 ? new Sent(Wire.head(line), "", null) : framed(line, random);
        int status = List.of(200, 200, 404, 500, 204, 304).get(random.nextInt(6));
        String start = (random.nextInt(5) == 0 ? Wire.head("HTTP/1.1 102 Processing") : "") + "HTTP/1.1 " + status
                + " X\r\nTurn: " + number;
        if (method.equals("HEAD") || status == 204 || status == 304) {
            String length = status == 204 ? "X: y" : random.nextBoolean() ? CHUNKED : "Content-Length: 12";
            return new Turn(method, request, status, new Sent(Wire.head(start, length), "", null), false);
        }
        String body = body(random);
        boolean closes = random.nextInt(6) == 0;
        return new Turn(
                method,
                request,
                status,
                closes ? new Sent(Wire.head(start) + body, body, null) : framed(start, random),
                closes);
    }

    private static Sent framed(String start, Random random) {
        String body = body(random);
        if (random.nextBoolean()) {
            return new Sent(Wire.head(start, "content-LENGTH:" + body.length()) + body, body, null);
        }
        var bytes = new StringBuilder(Wire.head(start, CHUNKED));
        for (int from = 0, to; from < body.length(); from = to) {
            to = from + 1 + random.nextInt(body.length() - from);
            bytes.append((random.nextBoolean() ? "%x\r\n" : "00%X;ext=1\r\n").formatted(to - from))
                    .append(body, from, to)
                    .append("\r\n");
        }
        String trailer = random.nextInt(3) == 0 ? "t" + random.nextInt(100) : null;
        return new Sent(bytes + (trailer == null ? LAST_CHUNK : "0\r\nSum: " + trailer + "\r\n\r\n"), body, trailer);
    }

    /** One in ten is past the limit for replay. */
    private static String body(Random random) {
        return random.ints(random.nextInt(10) == 0 ? 9_000 : random.nextInt(8), 0, BAIT.size())
                .mapToObj(BAIT::get)
                .collect(Collectors.joining());
    }

    private static Wire inPieces(Wire wire, String bytes, Random random) throws IOException {
        for (int start = 0, end; start < bytes.length(); start = end) {
            end = Math.min(bytes.length(), start + 1 + random.nextInt(random.nextInt(20) == 0 ? 3_000 : 12));
            wire.send(bytes.substring(start, end));
            Thread.yield();
        }
        return wire;
    }

    private static void assertArrived(Sent sent, Wire.Message arrived) {
        assertThat(arrived.body()).isEqualTo(sent.body());
        assertThat(arrived.field("Sum")).isEqualTo(sent.trailer());
    }
}
