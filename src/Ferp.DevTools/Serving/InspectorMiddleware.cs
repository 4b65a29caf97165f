using System.Diagnostics;
using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;

namespace Ferp.DevTools;

/// <summary>Answers for the page and for the recording that it polls. Nothing is held for a tab between its requests.</summary>
internal sealed class InspectorMiddleware(Inspector inspector)
{
    private readonly PathString root = new(inspector.Options.Path);

    public Task InvokeAsync(HttpContext context, RequestDelegate next) =>
        context.Request.Path.StartsWithSegments(root, out var rest) && rest.Value is null or "" or "/" or "/recording"
            ? AnswerAsync(context, isPage: rest.Value != "/recording")
            : next(context);

    private static Task RefuseAsync(HttpResponse response, int status, string why)
    {
        (response.StatusCode, response.ContentType) = (status, "text/plain; charset=utf-8");
        return response.WriteAsync($"The Ferp inspector refused this request: {why}.");
    }

    /// <summary>A page polls several times a second, which would drown the app's own traces and metrics.</summary>
    private static void KeepOutOfTelemetry(HttpContext context)
    {
        context.Features.Get<IHttpMetricsTagsFeature>()?.MetricsDisabled = true;
        if (context.Features.Get<IHttpActivityFeature>()?.Activity is { } span)
        {
            span.IsAllDataRequested = false;
            span.ActivityTraceFlags &= ~ActivityTraceFlags.Recorded;
        }
    }

    private async Task AnswerAsync(HttpContext context, bool isPage)
    {
        var (request, response, policy) = (context.Request, context.Response, inspector.Options.Policy);
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.ContentSecurityPolicy = $"{InspectorPage.LivePolicy}; frame-ancestors 'none'";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
        response.Headers["Referrer-Policy"] = "no-referrer";
        if (policy is null && Gate.WhyNotLocal(context) is { } why)
        {
            await RefuseAsync(response, StatusCodes.Status403Forbidden, $"without InspectorOptions.Policy, {why}").ConfigureAwait(false);
        }
        else if (Gate.IsCrossOrigin(request, isPage))
        {
            await RefuseAsync(response, StatusCodes.Status403Forbidden, "it came from another origin").ConfigureAwait(false);
        }
        else if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            response.Headers.Allow = "GET, HEAD";
            await RefuseAsync(response, StatusCodes.Status405MethodNotAllowed, "the inspector is read-only").ConfigureAwait(false);
        }
        else if (policy is null || await Gate.AuthorizeAsync(context, policy).ConfigureAwait(false))
        {
            KeepOutOfTelemetry(context);
            response.ContentType = isPage ? "text/html; charset=utf-8" : "application/json; charset=utf-8";
            await (isPage ? response.WriteAsync(InspectorPage.Live) : SendRecordingAsync(request, response)).ConfigureAwait(false);
        }
    }

    private async Task SendRecordingAsync(HttpRequest request, HttpResponse response)
    {
        // It is written out in full first, so that a slow reader holds no lock.
        using var body = new MemoryStream();
        var after = long.TryParse(request.Query["after"], NumberStyles.None, CultureInfo.InvariantCulture, out var seq) ? seq : 0;
        inspector.Recorder.HistoryBuffer.Write(body, request.Query["session"], after);
        response.ContentLength = body.Length;
        body.Position = 0;

        // Given it in one piece, the server would grow its pool of buffers by the whole recording.
        await StreamCopyOperation.CopyToAsync(body, response.Body, body.Length, response.HttpContext.RequestAborted).ConfigureAwait(false);
    }
}
