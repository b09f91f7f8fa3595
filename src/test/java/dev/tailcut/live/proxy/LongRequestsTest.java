package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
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
    void slowAnswersNeverFreeTheirSlots() throws IOException {
        slots = 2;
        keys = "stall-timeout: 2s";
        var millis = new AtomicInteger();
        ScriptedBackend backend = startWith(path -> {
            Thread.sleep(millis.get());
            return 200;
        });
        serveFirstPages();

        millis.set(1_500);
        var clients = new ArrayList<Wire>();
        for (int i = 0; i < 4; i++) {
            clients.add(client().send(get("/page")));
        }

        for (Wire client : clients) {
            assertThat(client.read().firstLine()).contains("200");
        }
        assertThat(backend.mostOpen).hasValue(2);
    }

    @Test
    void aLongPollGivesUpItsSlotOncePagesOvertakeItAndTheNextNeedsNoneAndNeitherIsTimed() throws IOException {
        slots = 1;
        keys = "stall-timeout: 1s";
        var news = new CountDownLatch(1);
        var millis = new AtomicInteger(50);
        ScriptedBackend backend = startWith(path -> {
            if (path.equals("/poll")) {
                news.await();
            } else {
                Thread.sleep(millis.get());
            }
            return 200;
        });
        serveFirstPages();
        // From now on a page has its usual speed, however busy the host is.
        millis.set(0);
        Wire poller = client().send(get("/poll?since=1"));
        until(() -> backend.open.get() == 1);

        Wire pages = client();
        until(() -> pages.send(get("/page")).read() != null && pool.occupancy().busySlots() == 0);
        client().send(get("/poll?since=2"));
        until(() -> backend.open.get() == 2);

        assertThat(pool.occupancy().busySlots()).isZero();
        news.countDown();
        assertThat(poller.read().firstLine()).contains("200");
        until(() -> timings.stream()
                        .filter(timing -> timing.copies().get(0).outcome() == Outcome.STREAMED)
                        .count()
                == 2);
        assertThat(timings)
                .filteredOn(timing -> timing.latencyNanos() == RequestTiming.NO_LATENCY)
                .hasSize(2);
    }

    private ScriptedBackend startWith(ScriptedBackend.Script script) throws IOException {
        ScriptedBackend backend = closing(new ScriptedBackend(script));
        start(ONE_COPY, List.of(backend.address()));
        return backend;
    }

    /** Enough for the pool's quick time to be that of a warm proxy, however slow the first was. */
    private void serveFirstPages() throws IOException {
        Wire client = client();
        for (int i = 0; i < 40; i++) {
            client.send(get("/page")).read();
        }
    }

    private static void answerQuestion(RawBackend backend) throws IOException {
        Wire question = backend.accept();
        assertThat(question.read().firstLine()).isEqualTo("OPTIONS * HTTP/1.1");
        question.send(response(404, ""));
    }
}
