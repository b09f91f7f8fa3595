package dev.tailcut.live.proxy.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OneTimeCredentialsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "/oauth2/callback?code=c1&state=s1",
                "/cb?state=s1&CODE=c1",
                "/cb?a=1;code=c1",
                "/cb?%63ode=c1",
                "/cb?oauth_token=t&oauth_verifier=v",
                "/authorize?client_id=a&nonce=n",
                "/authorize?request_uri=urn:1",
                "/login?openid.response_nonce=n",
                "/acs?SAMLart=a",
                "/sso?SAMLRequest=r&RelayState=s",
                "/app?ticket=ST-1",
                "/users/password/edit?reset_password_token=t",
                "/users?user%5Bconfirmation_token%5D=t",
                "/in?loginToken=t",
                "/action?mode=resetPassword&oobCode=c",
                "/wp-admin/post.php?_wpnonce=n",
                "/wp-login.php?action=rp&key=k",
                "/reset/MQ/abc-123/",
                "/accounts/confirm-email/k",
                "/email/verify/1/hash",
                "/password_resets/t/edit",
                "/wiki/Special:ConfirmEmail/k",
                "/login-actions/action-token?key=k",
                "/ Cookie:a=1;remember-me=r",
                "/index.php?title=Special%3AUserLogin Cookie:s=1",
                "/users/sign_in Cookie:s=1",
                "/api.php?action=query&meta=tokens Cookie:s=1",
                "/ X-Ca-Nonce:n",
                "/ DPoP:proof",
                "/ Authorization:Digest nc=00000001",
                "/ authorization:OAuth oauth_nonce=n"
            })
    void theUsualFormsAreKnown(String request) {
        assertThat(isOneTime("", request)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/",
                "*",
                "/?",
                "/search?q=code&barcode=1&country_code=nl&state=CA",
                "/a?next=/cb?code",
                "/a?%zz=1&=&&",
                "/list?pageToken=t&access_token=t",
                "/code/ticket/1",
                "/css/reset.css?v=1",
                "/presets/1",
                "/password/reset/",
                "/wiki/Confirmation_bias?action=history",
                "/ Cookie:session=nonce; code=1; csrftoken=t",
                "/login",
                "/login.css?edited=1 Cookie:s=1",
                "/ Authorization:Bearer t",
                "/ X-Auth-Token:t"
            })
    void ordinaryRequestsAreNotTakenForThem(String request) {
        assertThat(isOneTime("", request)).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            one-time-query: voucher          | /?voucher=v             | true
            one-time-query: voucher          | /?code=c                | true
            one-time-query: [page_token]     | /?pageToken=t           | true
            one-time-query: ['*_key']        | /?gift_key=k            | true
            one-time-query: [none, voucher]  | /?voucher=v             | true
            one-time-query: [none, voucher]  | /?code=c                | false
            one-time-query: []               | /?code=c                | false
            one-time-path: claim             | /claim/t                | true
            one-time-path: none              | /reset/t                | false
            one-time-cookie: flash           | / Cookie:a=1; flash=f   | true
            one-time-cookie: none            | / Cookie:remember-me=r  | false
            one-time-cookie: none            | /login Cookie:s=1       | false
            one-time-header: X-Once          | / x-once:1              | true
            one-time-header: none            | / Authorization:Hawk id | false
            """)
    void theOperatorAddsToAListOrEmptiesIt(String key, String request, boolean oneTime) {
        assertThat(isOneTime(key, request)).isEqualTo(oneTime);
    }

    /** The request is a target, and perhaps a field after a space. */
    private static boolean isOneTime(String key, String request) {
        String[] parts = request.split(" ", 2);
        var fields = new DefaultHttpHeaders();
        if (parts.length > 1) {
            String[] field = parts[1].split(":", 2);
            fields.add(field[0], field[1]);
        }
        ServeConfig config = ServeConfig.read(YamlFile.parse("test", "backends: [http://unused:1]\n" + key));
        return config.pools().get(0).settings().copying().oneTime().areIn(parts[0], fields);
    }
}
