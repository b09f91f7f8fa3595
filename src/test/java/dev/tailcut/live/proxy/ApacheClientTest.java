package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import java.util.concurrent.Future;
import org.apache.hc.client5.http.classic.methods.HttpGet;
import org.apache.hc.client5.http.impl.classic.BasicHttpClientResponseHandler;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.junit.jupiter.api.Test;

/** Apache HttpClient 5.4 adds {@code Upgrade: TLS/1.2} to every GET. */
class ApacheClientTest extends ProxyHarness {
    @Test
    void itsRequestsAreReplicated() throws Exception {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        Future<String> body = fetch();

        assertThat(first.accept().read().field("Upgrade")).isNull();
        second.acceptRequest().send(response(200, "second"));

        assertThat(body.get()).isEqualTo("second");
    }

    @Test
    void itsRequestsReachAnHttp2Pool() throws Exception {
        keys = "backend-protocol: h2";
        RawBackend backend = startWithOneBackend();
        Future<String> body = fetch();

        Frames upstream = Frames.server(backend.accept(), 100);
        upstream.respond(upstream.read().stream(), "over h2");

        assertThat(body.get()).isEqualTo("over h2");
    }

    private Future<String> fetch() {
        var http = closing(HttpClients.createDefault());
        var get = new HttpGet("http://127.0.0.1:" + address.getPort() + "/");
        return inBackground(() -> http.execute(get, new BasicHttpClientResponseHandler()));
    }
}
