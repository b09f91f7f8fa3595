package dev.tailcut.live.routing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RouterTest {
    private static final Router ROUTER =
            ServeConfig.read(YamlFile.parse("test", """
            backends: [a:1]
            pools: {api: {backends: [b:1]}, shop: {backends: [c:1]}, tenants: {backends: [d:1]}}
            routes:
              - {path: /api, pool: api}
              - {host: shop.test, pool: shop}
              - {host: "*.shop.test", pool: tenants}
              - {path: /account/logout, replicate: false}
              - {path: /café, replicate: false}
              - {path: /search, replicate: [GET, POST]}
              - {path: /search/save, replicate: false}
              - {path: /*/_search, replicate: [GET, POST]}
              - {path: /audit, replicate: false}
              - {path: /audit/_search/old, replicate: [POST]}
              - {path: /jobs/*/run, replicate: false}
              - {path: /jobs/dry/run, replicate: [GET]}
              - {path: /*/cart, pool: shop}
              - {path: /eu/*, pool: tenants}
              - {path: /star/%2A, pool: api}
              - {path: /open, replicate: true}
              - {path: /open/graphql, graphql: true}
              - {path: /open/graphql/schema, graphql: false}
              - {path: /rpc, json-rpc: [get], replicate: false}
              - {host: admin.test, replicate: false}
              - {host: admin.test, path: /static, replicate: [GET]}
            """)).router();

    @ParameterizedTest
    @CsvSource({
        "a.test, /, default",
        "a.test, /api, api",
        "a.test, /api/v1?x, api",
        "a.test, /apix, default",
        "a.test, /us/cart/1, shop",
        "a.test, /cart, default",
        "a.test, /eu/cart, tenants",
        "a.test, /star/*, api",
        "a.test, /star/x, default",
        "a.test, /x/../%61pi/, api",
        "shop.test, /api, shop",
        "SHOP.test.:8080, /, shop",
        "a.b.shop.test, /, tenants",
        "myshop.test, /, default",
        "a.test, http://shop.test?x, shop",
        "'[::1]:80', *, default"
    })
    void theMostSpecificRouteChoosesThePool(String host, String target, String pool) {
        assertThat(ROUTER.route("GET", host, target).pool()).isEqualTo(pool);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/account/logout",
                "/account/logout/",
                "/account/logout?x=/../..",
                "/account/logout.json",
                "/Account/LOGOUT",
                "//account///logout",
                "/account/./logout",
                "/x/../account/logout",
                "/account/x/%2e%2E/logout",
                "/account/logout/../profile",
                "/%61ccount/logou%74",
                "/account%2Flogout",
                "/account%252Flogout",
                "/%2561ccount/logout",
                "/account\\logout",
                "/account%5clogout",
                "/account;v=1/logout;x",
                "/search/..;/account/logout",
                "/account/logout%20",
                "/account/logout%00x",
                "/account/logout#x",
                "/account/logout%3Fx",
                "/../account/logout",
                "http://b.test/account/logout",
                "/jobs/7/run",
                "/Jobs/7/RUN.json",
                "/jobs//run",
                "/jobs/a%2Fb/run",
                "/jobs/7/x/../run",
                "/jobs/%20/run",
                "/jobs/Dry/run",
                "/caf%C3%A9",
                "/CAF%C3%89"
            })
    void noSpellingSidestepsARouteThatTurnsReplicationOff(String target) {
        assertThat(ROUTER.route("GET", "shop.test", target).replicable()).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "QUERY, a.test, /x, true", "QUERY, a.test, /account/logout, false", "query, a.test, /x, false",
        "GET, a.test, /account, true", "GET, a.test, /account/logouts, true", "GET, a.test, /docs/account/logout, true",
        "GET, a.test, /x?next=/account/logout, true", "POST, a.test, /x, false", "get, a.test, /x, false",
        "POST, a.test, /search/books?q=a%2Fb, true", "DELETE, a.test, /search, false", "POST, a.test, /Search, false",
        "POST, a.test, /search/../orders, false", "POST, a.test, /orders/../search, false",
                "POST, a.test, /search/..%2Forders, false",
        "POST, a.test, /search/Save, false", "GET, admin.test, /x, false", "GET, admin.test, /static/a.css, true",
        "GET, admin.test, /static/../x, false", "GET, admin.test, http://a.test/x, false", "GET, a.test, /a//b;c, true"
    })
    void aRouteTurnsItOnOnlyForWhatPlainlyLiesUnderIt(String method, String host, String target, boolean replicable) {
        assertThat(ROUTER.route(method, host, target).replicable()).isEqualTo(replicable);
    }

    @ParameterizedTest
    @CsvSource({
        "POST, /books/_search, true",
        "POST, /logs-*/_search/template?size=1, true",
        "POST, /_search, false",
        "POST, //_search, false",
        "POST, /books/_doc/_search, false",
        "POST, /books%2F_doc/_search, false",
        "POST, /books/_Search, false",
        "POST, /%2e%2e/_search, false",
        "POST, /books/_search/../_doc, false",
        "POST, /audit/_search, false",
        "POST, /audit/_search/old, true",
        "GET, /jobs/7, true",
        "GET, /jobs/7/log/run, true",
        "GET, /jobs/dry/run, true"
    })
    void aWildcardIsOneSegmentAndOverrulesOnlyRoutesThatItLiesWithin(String method, String target, boolean replicable) {
        assertThat(ROUTER.route(method, "a.test", target).replicable()).isEqualTo(replicable);
    }

    @ParameterizedTest
    @CsvSource({
        "POST, /open/graphql, true, true",
        "GET, /open/graphql?query=x, true, true",
        "POST, /open/GraphQL, false, false",
        "GET, /open/graphql.php?query=x, false, false",
        "GET, /open//graphql?query=x, false, false",
        "GET, /open/graphql/schema, true, false",
        "POST, /open/graphql/schema, false, false",
        "POST, /rpc, false, true"
    })
    void noSpellingSidestepsTheReadingOfAnOperation(String method, String target, boolean replicable, boolean isRead) {
        Router.Decision decision = ROUTER.route(method, "a.test", target);

        assertThat(decision.replicable()).isEqualTo(replicable);
        assertThat(decision.protocol() != null).isEqualTo(isRead);
    }
}
