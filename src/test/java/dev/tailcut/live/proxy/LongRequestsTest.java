package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Long polls and exports. */
class LongRequestsTest extends ProxyHarness {
    @Test
    void anExportOnAQuietSiteRunsOnceAndEjectsNobody() throws IOException {
        keys = "stall-timeout: 2s";
        timeout = Duration.ofSeconds(8);
        RawBackend busy = backend();
        RawBackend idle = backend();
        start(ONE_COPY, busy, idle);
        Wire client = client().send(get("/export"));
        Wire export = busy.acceptRequest();

        // Four questions outlast the four seconds of silence after which it would have been resent.
        for (int question = 0; question < 4; question++) {
            answerQuestion(busy);
        }
        export.send(response(200, "done"));

        assertThat(client.read().body()).isEqualTo("done");
        assertThat(outcomes(0)).hasSize(1);
        assertThat(pool.ejections()).isZero();
    }

    @Test
    void aLongPollGivesUpItsSlotAndTheNextNeedsNoneAndNeitherIsTimed() throws IOException {
        slots = 1;
        keys = "stall-timeout: 3s";
        RawBackend backend = startWithOneBackend();
        Wire poller = client();
        Wire upstream = serveFirstPages(poller, backend);
        poller.send(get("/poll?since=1"));
        upstream.read();
        Wire page = client().send(get("/page"));

        answerQuestion(backend);
        Wire second = backend.acceptRequest();
        client().send(get("/poll?since=2"));
        Wire third = backend.acceptRequest();
        assertThat(pool.occupancy().busySlots()).isOne();
        upstream.send(response(200, "news"));
        third.send(response(200, "news"));
        assertThat(poller.read().body()).isEqualTo("news");

        until(() -> timings.stream()
                        .filter(timing -> timing.copies().get(0).outcome() == Outcome.STREAMED)
                        .count()
                == 2);
        assertThat(timings)
                .filteredOn(timing -> timing.latencyNanos() == RequestTiming.NO_LATENCY)
                .hasSize(2);
        second.send(response(200, "page"));
        assertThat(page.read().body()).isEqualTo("page");
    }

    /** Enough for the pool's quick time to be that of a warm proxy, however slow the first was. */
    private static Wire serveFirstPages(Wire client, RawBackend backend) throws IOException {
        client.send(get("/page"));
        Wire upstream = backend.acceptRequest().send(response(200, "page"));
        client.read();
        for (int i = 0; i < 100; i++) {
            assertStillInStep(client, upstream);
        }
        return upstream;
    }

    private static void answerQuestion(RawBackend backend) throws IOException {
        Wire question = backend.accept();
        assertThat(question.read().firstLine()).isEqualTo("OPTIONS * HTTP/1.1");
        question.send(response(404, ""));
    }
}
