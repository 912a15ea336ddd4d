"""The page. Its files hold no data, so they need no key."""

from fastapi import APIRouter, Response

from service import web

router = APIRouter(include_in_schema=False)


@router.get("/")
async def get_page() -> Response:
    return await get_asset("index.html")


@router.get("/static/{name:path}")
async def get_asset(name: str) -> Response:
    content, media_type = web.asset(name)
    headers = {"Content-Security-Policy": web.POLICY, "Cache-Control": "no-cache", "Referrer-Policy": "same-origin"}
    return Response(content, media_type=media_type, headers=headers)
