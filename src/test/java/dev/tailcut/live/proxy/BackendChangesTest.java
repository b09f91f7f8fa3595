package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.backend.Origin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Backends that freeze, fail their checks, join and leave. */
class BackendChangesTest extends ProxyHarness {
    @Test
    void aGetEscapesAFrozenBackendWhichComesBackWhenItAnswers() throws IOException {
        keys = "stall-timeout: 200ms";
        RawBackend frozen = backend();
        RawBackend alive = backend();
        start(ONE_COPY, frozen, alive);
        Wire client = client().send(get("/stuck"));
        Wire stuck = frozen.acceptRequest();
        serveOne(client(), alive);

        alive.acceptRequest().send(response(200, "served"));
        assertThat(client.read().body()).isEqualTo("served");
        assertThat(pool.backends().get(0).downReason()).isEqualTo(Backend.DownReason.SILENT);

        stuck.send(response(200, "late"));
        until(() -> pool.occupancy().healthyBackends() == 2);
    }

    @Test
    void aPostIsLeftWithItsFrozenBackendAndAStalledCopyCanStillWin() throws IOException {
        keys = "stall-timeout: 200ms";
        RawBackend frozen = backend();
        RawBackend alive = backend();
        start(ONE_COPY, frozen, alive);
        Wire client = client().send(request("POST", "/", "Content-Length: 0"));
        Wire stuck = frozen.acceptRequest();
        serveOne(client(), alive);

        until(() -> limits.contains(Limit.STALL_TIMEOUT));
        stuck.send(response(200, "late"));

        assertThat(client.read().body()).isEqualTo("late");
        assertThat(outcomes(1)).hasSize(1);
    }

    @Test
    void errorsEjectNobodyAndSilenceEjectsAtMostHalf() throws IOException {
        List<RawBackend> backends = List.of(backend(), backend());
        start(ONE_COPY, backends.get(0), backends.get(1));
        var silent = new AtomicBoolean();
        backends.forEach(backend -> inBackground(() -> {
            while (true) {
                Wire wire = backend.acceptRequest();
                wire.send(silent.get() ? "" : response(500, "bug", "Connection: close"))
                        .close();
            }
        }));
        Wire client = client();

        for (int i = 0; i < 30; i++) {
            assertThat(client.send(get("/")).read().status()).isEqualTo(500);
        }
        assertThat(pool.ejections()).isZero();

        silent.set(true);
        for (int i = 0; i < 30; i++) {
            assertThat(client.send(get("/")).read().status()).isEqualTo(502);
        }
        assertThat(pool.occupancy().healthyBackends()).isOne();

        silent.set(false);
        until(() -> pool.occupancy().healthyBackends() == 2);
    }

    @Test
    void activeChecksTakeABackendOutAndBackButNeverTheLast() throws IOException {
        keys = "health-path: /healthz; health-host: site.test; health-interval: 20ms";
        List<AtomicInteger> statuses = List.of(new AtomicInteger(200), new AtomicInteger(200));
        List<RawBackend> backends = List.of(backend(), backend());
        for (int i = 0; i < 2; i++) {
            int index = i;
            inBackground(() -> {
                while (true) {
                    Wire wire = backends.get(index).accept();
                    Message seen = wire.read();
                    boolean check = seen.target().equals("/healthz")
                            && seen.field("Host").equals("site.test");
                    wire.send(response(check ? statuses.get(index).get() : 200, "b" + index, "Connection: close"))
                            .close();
                }
            });
        }
        start(ONE_COPY, backends.get(0), backends.get(1));
        Wire client = client();

        statuses.get(0).set(503);
        until(() -> pool.occupancy().healthyBackends() == 1);
        assertThat(client.send(get("/")).read().body()
                        + client.send(get("/")).read().body())
                .isEqualTo("b1b1");

        statuses.get(1).set(503);
        until(() -> pool.backends().get(1).downReason() != null);
        assertThat(client.send(get("/")).read().status()).isEqualTo(200);

        statuses.get(0).set(200);
        until(() -> pool.backends().get(0).downReason() == null);
        assertThat(client.send(get("/")).read().body()
                        + client.send(get("/")).read().body())
                .isEqualTo("b0b0");
    }

    @Test
    void anAddedBackendGetsNoRequestUntilItPassesACheck() throws IOException {
        RawBackend old = startWithOneBackend();
        reload("health-path: /healthz; health-interval: 20ms");
        var ready = new AtomicBoolean();
        var checks = new AtomicInteger();
        ScriptedBackend added = closing(new ScriptedBackend(path -> {
            checks.incrementAndGet();
            return !path.equals("/healthz") ? 202 : ready.get() ? 200 : 503;
        }));
        inBackground(() -> {
            while (true) {
                old.acceptRequest().send(response(200, "", "Connection: close")).close();
            }
        });
        Wire client = client();

        setBackends(List.of(old.address(), added.address()));
        do {
            assertThat(List.of(
                            client.send(get("/")).read(), client.send(get("/")).read()))
                    .extracting(Message::status)
                    .containsOnly(200);
        } while (checks.get() < 2);

        ready.set(true);
        until(() -> client.send(get("/")).read().status() == 202);
    }

    @Test
    void aBackendThatLeavesFinishesItsCopyAndItsQueueGoesToTheNewOne() throws IOException {
        slots = 1;
        RawBackend old = startWithOneBackend();
        Wire running = client().send(get("/running"));
        Wire upstream = old.acceptRequest();
        Wire queued = client().send(get("/queued"));
        until(() -> pool.occupancy().queued() == 1);
        RawBackend next = backend();

        setBackends(List.of(next.address()));

        next.acceptRequest().send(response(200, "new"));
        upstream.send(response(200, "old"));
        assertThat(running.read().body() + queued.read().body()).isEqualTo("oldnew");
        assertThat(upstream.closedByPeer()).isTrue();
    }

    @Test
    void aNameIsFollowedAsItsAddressesChangeAndOutlivesItsNameServer() throws IOException {
        startWithOneBackend();
        var answer = new AtomicReference<List<String>>();
        var lookups = new AtomicInteger();
        var discovery = closing(new Discovery("test", pool::setBackends, host -> {
            lookups.incrementAndGet();
            var addresses = new ArrayList<InetAddress>();
            for (String one : Optional.ofNullable(answer.get()).orElseThrow(UnknownHostException::new)) {
                addresses.add(InetAddress.getByName(one));
            }
            return addresses;
        }));
        Callable<String> members = () -> pool.backends().toString();

        discovery.follow(List.of(new Origin("app.test", 9, false)), Duration.ofMillis(5));
        assertThat(client().send(get("/")).read().status()).isEqualTo(503);

        answer.set(List.of("127.0.0.2", "127.0.0.3"));
        until(() -> members.call().equals("[b1 (127.0.0.2:9), b2 (127.0.0.3:9)]"));
        answer.set(List.of("127.0.0.3", "127.0.0.4"));
        until(() -> members.call().equals("[b2 (127.0.0.3:9), b3 (127.0.0.4:9)]"));
        answer.set(List.of("127.0.0.5", "127.0.0.4"));
        until(() -> members.call().equals("[b1 (127.0.0.5:9), b3 (127.0.0.4:9)]"));

        answer.set(null);
        int before = lookups.get();
        until(() -> lookups.get() > before + 2);
        assertThat(pool.occupancy().healthyBackends()).isEqualTo(2);
    }

    private static void serveOne(Wire client, RawBackend backend) throws IOException {
        client.send(get("/other"));
        backend.acceptRequest().send(response(200, "other", "Connection: close"));
        client.read();
    }
}
