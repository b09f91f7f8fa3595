package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The response that sets a sticky cookie, as caches and browsers see it. */
class StickyCookieTest extends ProxyHarness {
    private Wire client;
    private RawBackend backend;

    @BeforeEach
    void startWithACookie() throws IOException {
        keys = "sticky-cookie: site";
        backend = startWithOneBackend();
        client = client();
    }

    @Test
    void noSharedCacheMayStoreIt() throws IOException {
        Map<String, String> rewritten = Map.of(
                "Last-Modified: Tue, 01 Sep 2026 00:00:00 GMT", "private",
                "Cache-Control: public, max-age=60", "private, max-age=60",
                "Cache-Control: S-MaxAge=600\r\nCache-Control: immutable,Public", "private, immutable",
                "Cache-Control: private=\"a, b\", no-cache=\"c, public\"", "private, no-cache=\"c, public\"",
                "Cache-Control: no-store, private", "private, no-store");

        for (var each : rewritten.entrySet()) {
            assertThat(answer(get("/"), each.getKey()).all("Cache-Control")).containsExactly(each.getValue());
        }
    }

    @Test
    void norMayACdnThatHasAFieldOfItsOwn() throws IOException {
        Wire.Message answer = answer(
                get("/"),
                "CDN-Cache-Control: max-age=600",
                "Cloudflare-CDN-Cache-Control: public, s-maxage=600",
                "Surrogate-Control: max-age=600+60;edge, content=\"ESI/1.0\"",
                "Edge-Control: !no-store, cache-maxage=1d",
                "X-Accel-Expires: 600");

        assertThat(Stream.of("CDN-Cache-Control", "Cloudflare-CDN-Cache-Control", "Edge-Control")
                        .map(answer::field))
                .containsOnly("no-store");
        assertThat(answer.field("Surrogate-Control")).isEqualTo("no-store, content=\"ESI/1.0\"");
        assertThat(answer.field("X-Accel-Expires")).isNull();
    }

    @Test
    void aResponseThatSetsNoCookieStaysPublic() throws IOException {
        String cookie = answer(get("/")).field("Set-Cookie").split(";", -1)[0];

        Wire.Message answer =
                answer(get("/", "Cookie: " + cookie), "Cache-Control: public", "CDN-Cache-Control: max-age=600");

        assertThat(answer.field("Cache-Control")).isEqualTo("public");
        assertThat(answer.field("CDN-Cache-Control")).isEqualTo("max-age=600");
    }

    @ParameterizedTest
    @CsvSource({"None, Secure; SameSite=None", "lax, SameSite=Lax", "strict, SameSite=Strict"})
    void sameSiteIsAsSetAndNoneBringsSecure(String word, String attributes) throws IOException {
        reload(keys + "; sticky-same-site: " + word);

        assertThat(answer(get("/")).field("Set-Cookie")).endsWith("; Path=/; HttpOnly; " + attributes);
    }

    private Wire.Message answer(String request, String... fields) throws IOException {
        client.send(request);
        String[] closing =
                Stream.concat(Stream.of("Connection: close"), Stream.of(fields)).toArray(String[]::new);
        backend.acceptRequest().send(response(200, "", closing));
        return client.read();
    }
}
