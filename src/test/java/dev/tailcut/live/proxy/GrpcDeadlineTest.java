package dev.tailcut.live.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.api.PoolSettings;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gRPC call whose deadline is longer than the timeout. */
class GrpcDeadlineTest extends ProxyHarness {
    private static final String TYPE = "content-type: application/grpc";
    private static final String LONGEST = "grpc-timeout: 99999999H";

    @BeforeEach
    void haveAShortTimeout() {
        keys = "backend-protocol: h2; routes: [{path: /a.B/Short, timeout: 200ms},"
                + " {path: /a.B/Read, replicate: [POST]}]";
        timeout = Duration.ofMillis(200);
    }

    @ParameterizedTest
    @CsvSource({"'', true", "'timeout: auto', true", "'timeout: 30s', false"})
    void theTimeoutYieldsUnlessItIsSet(String line, boolean yields) {
        PoolSettings settings = ServeConfig.read(YamlFile.parse("test", "backends: [http://unused:1]\n" + line))
                .pools()
                .get(0)
                .settings();

        assertThat(settings.timeout()).hasSeconds(30);
        assertThat(settings.timeoutYieldsToCalls()).isEqualTo(yields);
    }

    @Test
    void itOutlastsCallsThatHaveNoDeadlineOrARouteWithATimeout() throws IOException {
        RawBackend backend = startWithOneBackend();
        letTimeoutYield();
        Frames client = Frames.client(client()).request(1, true, "POST", "/a.B/C", TYPE, LONGEST);
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.read().stream();

        assertTimesOut(client.request(3, true, "POST", "/a.B/C", TYPE), 3);
        assertTimesOut(client.request(5, true, "POST", "/a.B/Short", TYPE, LONGEST), 5);
        upstream.headers(stream, true, ":status: 200", TYPE, "grpc-status: 0");

        assertThat(client.read().fields()).contains("grpc-status: 0");
    }

    @Test
    void aTimeoutThatIsSetHolds() throws IOException {
        startWithOneBackend();

        assertTimesOut(Frames.client(client()).request(1, true, "POST", "/a.B/C", TYPE, LONGEST), 1);
    }

    @Test
    void aLoserThatHangsIsStillEndedByTheTimeout() throws IOException {
        RawBackend quick = backend();
        RawBackend hanging = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), quick, hanging);
        letTimeoutYield();
        Frames client = Frames.client(client()).request(1, true, "POST", "/a.B/Read", TYPE, LONGEST);
        Frames.server(hanging.accept(), 100).read();
        Frames winner = Frames.server(quick.accept(), 100);

        winner.headers(winner.read().stream(), true, ":status: 200", TYPE, "grpc-status: 0");

        assertThat(client.read().fields()).contains("grpc-status: 0");
        assertThat(outcomes(0)).containsExactly(Outcome.OK, Outcome.TIMEOUT);
    }

    private static void assertTimesOut(Frames client, int stream) throws IOException {
        Frames.Frame answer = client.read();
        assertThat(answer.stream()).isEqualTo(stream);
        assertThat(answer.fields()).contains("grpc-status: 4");
    }

    /** No configuration gives a timeout that both yields and is short enough for a test. */
    private void letTimeoutYield() {
        PoolSettings set = pool.settings();
        pool.configure(new PoolSettings(
                set.name(),
                set.slots(),
                set.backendMaxRequests(),
                set.queueing(),
                set.timeout(),
                true,
                set.earlyHints(),
                set.stickyCookie(),
                set.stickySameSite(),
                set.hashKey(),
                set.copying(),
                set.forwarding(),
                set.dialing(),
                set.checks()));
    }
}
